/** Folders named `name=value`, by which Hive, Spark and Arrow partition a table. */

const PARTITION = /^([^=]+)=(.*)$/s;
const NULL_VALUE = /^(__HIVE_DEFAULT_PARTITION__|NULL|)$/;

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function foldersOf(path: string): string[] {
  return path.split(process.platform === 'win32' ? /[\\/]/ : '/').slice(0, -1);
}

/** The partition folders right above a file, from the outermost. */
export function partitionsOf(path: string): [name: string, value: string | null][] {
  const folders = foldersOf(path);
  return folders.slice(folders.findLastIndex((folder) => !PARTITION.test(folder)) + 1).map((folder) => {
    const [, name, value] = PARTITION.exec(folder)!;
    return [unescaped(name), NULL_VALUE.test(value) ? null : unescaped(value)];
  });
}

/** The name of the folder above those. */
export function partitionRoot(path: string): string {
  return foldersOf(path).findLast((folder) => !PARTITION.test(folder)) || 'data';
}
