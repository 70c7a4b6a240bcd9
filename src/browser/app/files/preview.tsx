import { useState, type ReactNode } from 'react';
import { call } from '../api.js';
import { Awaited } from '../ui/feedback.js';
import { useLoad } from '../use-load.js';
import { KindIcon } from './kind-icon.js';
import { PdfPreview } from './pdf-preview.js';

export interface StoredFile {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly extension: string | null;
  readonly size: string | null;
  readonly sha1: string | null;
}

const MAX_IMAGE_BYTES = 32 << 20;
const MAX_PDF_BYTES = 64 << 20;
const MAX_TEXT_BYTES = 64 << 10;

async function read(id: string, length: number): Promise<Blob> {
  const { address } = await call<{ address: string }>('get-file', { id, length });
  return (await fetch(address)).blob();
}

/**
 * An SVG can hold scripts. They never run in an image, but a blob address opened in a tab of its own would have this
 * page's origin, and a data address has none. Other images are known by their bytes.
 */
async function imageAddress({ id, extension }: StoredFile): Promise<string> {
  const type = extension === 'svg' ? 'image/svg+xml' : 'image/png';
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([await read(id, MAX_IMAGE_BYTES)], { type }));
  await new Promise((resolve) => (reader.onloadend = resolve));
  return reader.result as string;
}

/** Undefined for bytes that are not text. */
async function textOf({ id, size }: StoredFile): Promise<string | undefined> {
  const bytes = new Uint8Array(await (await read(id, MAX_TEXT_BYTES)).arrayBuffer());
  const encoding = { 'ff,fe': 'utf-16le', 'fe,ff': 'utf-16be' }[
    [...bytes.slice(0, 2)].map((byte) => byte.toString(16)).join()
  ];
  const text = new TextDecoder(encoding).decode(bytes, { stream: true });
  const binary = text.includes('\0') || text.split('\ufffd').length > text.length / 10 + 1;
  return binary ? undefined : `${text}${Number(size) > MAX_TEXT_BYTES ? '\n…' : ''}`;
}

async function contentOf(file: StoredFile): Promise<{ image?: string; text?: string; pdf?: Blob }> {
  if (file.extension === 'pdf')
    return Number(file.size) > MAX_PDF_BYTES ? {} : { pdf: await read(file.id, MAX_PDF_BYTES) };
  if (file.kind !== 'image') return { text: await textOf(file) };
  return Number(file.size) > MAX_IMAGE_BYTES ? {} : { image: await imageAddress(file) };
}

export function Preview({ file }: { file: StoredFile }): ReactNode {
  const content = useLoad(file.id, () => contentOf(file).catch(() => ({}) as never), { once: true });
  const [broken, setBroken] = useState(false);
  return (
    <div className="file-preview">
      <Awaited of={content}>
        {({ image, text, pdf }) => {
          if (pdf) return <PdfPreview name={file.name} content={pdf} />;
          if (image && !broken)
            return <img src={image} alt={`Preview of ${file.name}`} onError={() => setBroken(true)} />;
          if (text) return <pre tabIndex={0}>{text}</pre>;
          return (
            <p className="muted">
              <KindIcon kind={file.kind} /> No preview
            </p>
          );
        }}
      </Awaited>
    </div>
  );
}
