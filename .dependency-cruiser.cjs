/** From the top down. A folder may import only those on later lines. */
const LAYERS = [
  ['cli'],
  ['library'],
  ['server'],
  ['wire', 'browser'],
  ['features'],
  ['session'],
  ['commands'],
  ['executor'],
  ['planner'],
  ['functions'],
  ['catalog', 'connectors', 'formats'],
  ['didgets'],
  ['engine'],
  ['scheduling'],
  ['types'],
];

const ABOVE_EXECUTOR = LAYERS.flat().slice(0, LAYERS.flat().indexOf('executor'));

const importsDown = LAYERS.flatMap((layer, level) =>
  layer.map((folder) => ({ folder, above: [...LAYERS.slice(0, level).flat(), ...layer.filter((f) => f !== folder)] })),
)
  .filter(({ above }) => above.length > 0)
  .map(({ folder, above }) => ({
    name: `${folder}-imports-down`,
    severity: 'error',
    from: { path: `^src/${folder}/` },
    to: { path: `^src/(${above.join('|')})/` },
  }));

module.exports = {
  forbidden: [
    ...importsDown,
    {
      name: 'no-runtime-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    {
      name: 'no-engine-sql-above-the-executor',
      severity: 'error',
      from: { path: `^src/(${ABOVE_EXECUTOR.join('|')})/` },
      to: { path: '^src/engine/engine-sql', dependencyTypesNot: ['type-only'] },
    },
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
