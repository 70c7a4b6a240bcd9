export const LOG_FORMATS = ['text', 'json', 'none'] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

/** One line an event, whatever its fields hold. */
export function serverLog(format: LogFormat): (event: string, fields?: object) => void {
  return (event, fields = {}) => {
    if (format === 'none') return;
    const time = new Date().toISOString();
    const pairs = (): string[] =>
      Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${word(value)}`));
    process.stderr.write(
      `${format === 'json' ? json({ time, event, ...fields }) : [time, event, ...pairs()].join(' ')}\n`,
    );
  };
}

function word(value: unknown): string {
  return typeof value === 'string' && /^[\w.:/@-]+$/.test(value) ? value : json(value);
}

function json(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'bigint' ? String(item) : item instanceof Error ? item.stack : item,
  );
}
