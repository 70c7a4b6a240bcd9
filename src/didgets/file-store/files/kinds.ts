import type { StoreRoot } from '../layout.js';

/** The kind of a file whose extension is not in the table. */
export const OTHER_KIND = 'other';

const EXTENSIONS = {
  image: 'arw avif bmp cr2 cr3 dng gif heic heif ico jpeg jpg nef png psd svg tif tiff webp',
  video: '3gp avi flv m4v mkv mov mp4 mpeg mpg webm wmv',
  audio: 'aac aif aiff flac m4a mid midi mp3 oga ogg opus wav wma',
  document: 'doc docx epub htm html odt pages pdf rtf tex',
  text: 'log markdown md rst text txt',
  spreadsheet: 'numbers ods xls xlsm xlsx',
  presentation: 'key odp ppt pptx',
  data: 'avro csv json jsonl ndjson parquet sqlite toml tsv xml yaml yml',
  archive: '7z bz2 gz iso rar tar tgz xz zip zst',
  code: 'c cc cpp cs css go h hpp java js jsx kt php pl py r rb rs sh sql swift ts tsx',
};

/** Kinds by extension, which is in lower case and has no dot. */
export function fileKinds({ kinds = [] }: StoreRoot): Map<string, string> {
  const table = new Map(
    Object.entries(EXTENSIONS).flatMap(([kind, list]) =>
      list.split(' ').map((extension) => [extension, kind] as const),
    ),
  );
  for (const [extension, kind] of kinds) {
    if (kind === null) table.delete(extension);
    else table.set(extension, kind);
  }
  return table;
}

/** A name that only starts with a dot has none. */
const EXTENSION = /.\.([^.]+)$/s;

export function kindFinder(root: StoreRoot): (name: string) => string {
  const kinds = fileKinds(root);
  return (name) => kinds.get(EXTENSION.exec(name)?.[1].toLowerCase() ?? '') ?? OTHER_KIND;
}
