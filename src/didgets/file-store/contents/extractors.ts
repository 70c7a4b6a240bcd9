/** Reads what is inside documents and photos. It runs in a worker thread, and loads each library at its first use. */

export interface PhotoFacts {
  readonly camera?: string;
  /** The day on the camera's clock, in ISO form. */
  readonly date?: string;
}

/** A Word file that unpacks to more XML than this is not read. */
const MAX_XML_BYTES = 64 * 2 ** 20;

export async function pdfText(bytes: Uint8Array, maxCharacters: number): Promise<string> {
  const { getDocumentProxy } = await import('unpdf');
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
  let text = '';
  try {
    for (let number = 1; number <= pdf.numPages && text.length <= maxCharacters; number++) {
      const page = await pdf.getPage(number);
      const { items } = await page.getTextContent();
      for (const item of items) if ('str' in item) text += item.hasEOL ? `${item.str}\n` : item.str;
      text += '\n';
      page.cleanup();
    }
    return text;
  } finally {
    await pdf.loadingTask.destroy();
  }
}

/** Empty for a zip archive that is no Word file. */
export async function wordText(bytes: Uint8Array): Promise<string> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts = await zipEntries(buffer);
  if (!parts.some(({ name }) => /^word\/document\d*\.xml$/.test(name))) return '';
  const xmlBytes = parts.reduce((sum, { name, size }) => sum + (/\.(xml|rels)$/.test(name) ? size : 0), 0);
  if (xmlBytes > MAX_XML_BYTES) throw new Error(`it unpacks to more than ${MAX_XML_BYTES / 2 ** 20} MB`);
  const { default: mammoth } = await import('mammoth');
  return (await mammoth.extractRawText({ buffer })).value;
}

async function zipEntries(buffer: Buffer): Promise<{ name: string; size: number }[]> {
  const { default: yauzl } = await import('yauzl');
  return new Promise((resolve, reject) => {
    yauzl.fromBuffer(buffer, (error, zip) => {
      if (error) return reject(error);
      const entries: { name: string; size: number }[] = [];
      zip.on('entry', (entry: import('yauzl').Entry) =>
        entries.push({ name: entry.fileName, size: entry.uncompressedSize }),
      );
      zip.on('end', () => resolve(entries)).on('error', reject);
    });
  });
}

/** For each of the starts of some photos. One that cannot be read has no facts. */
export async function photoFacts(starts: readonly Uint8Array[]): Promise<PhotoFacts[]> {
  const { default: exifr } = await import('exifr');
  const options = { pick: ['Make', 'Model', 'DateTimeOriginal', 'CreateDate'], reviveValues: false };
  const facts: PhotoFacts[] = [];
  for (const start of starts) {
    const exif = ((await exifr.parse(start, options).catch(() => undefined)) ?? {}) as Record<string, unknown>;
    const text = (name: string): string =>
      typeof exif[name] === 'string' ? exif[name].replace(/\p{Cc}/gu, '').trim() : '';
    facts.push({
      camera: cameraName(text('Make'), text('Model')),
      date: dayOf(text('DateTimeOriginal') || text('CreateDate')),
    });
  }
  return facts;
}

/** Many models repeat their make: `NIKON CORPORATION` makes the `NIKON D90`. */
function cameraName(make: string, model: string): string | undefined {
  const repeatsMake = model.toLowerCase().startsWith(make.split(' ')[0].toLowerCase());
  return (repeatsMake ? model : `${make} ${model}`).trim().slice(0, 200) || undefined;
}

/** A camera whose clock was never set writes zeros. */
function dayOf(moment: string): string | undefined {
  const day = /^[12]\d{3}\D\d\d\D\d\d/.exec(moment)?.[0].replace(/\D/g, '-');
  return day && new Date(day).toJSON()?.startsWith(day) ? day : undefined;
}
