/** From the top down. A layer may import only the layers after it. */
const LAYERS = [
  'cli',
  'library',
  'wire',
  'browser',
  'session',
  'planner',
  'catalog',
  'connectors',
  'didgets',
  'engine',
  'types',
];

module.exports = {
  forbidden: [
    ...LAYERS.slice(1).map((layer, above) => ({
      name: `${layer}-imports-down`,
      severity: 'error',
      from: { path: `^src/${layer}/` },
      to: { path: `^src/(${LAYERS.slice(0, above + 1).join('|')})/` },
    })),
    {
      name: 'only-engine-imports-duckdb',
      severity: 'error',
      from: { pathNot: '^src/engine/' },
      to: { path: '@duckdb/' },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
