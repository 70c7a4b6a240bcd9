import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { PDFDocumentProxy } from 'unpdf/pdfjs';
import { IconButton } from '../ui/controls.js';
import { Awaited, Problem } from '../ui/feedback.js';
import { useLoad } from '../use-load.js';

/** The longer side of a drawn page, in pixels. */
const PAGE_PIXELS = 1200;

/** PDF.js only draws on a canvas here. A document's scripts, links and forms are left out. */
async function openPdf(content: Blob, signal: AbortSignal): Promise<PDFDocumentProxy> {
  const [{ getDocument }, data] = await Promise.all([import('unpdf/pdfjs'), content.arrayBuffer()]);
  signal.throwIfAborted();
  const opening = getDocument({ data, useSystemFonts: true, useWasm: false, verbosity: 0 });
  signal.addEventListener('abort', () => void opening.destroy());
  return opening.promise.catch((error: Error) => {
    const reason = error.name === 'PasswordException' ? 'has a password' : 'is damaged';
    throw new Error(`this PDF ${reason}, and cannot be shown`);
  });
}

export function PdfPreview({ name, content }: { name: string; content: Blob }): ReactNode {
  const pdf = useLoad(name, (signal) => openPdf(content, signal), { once: true });
  return <Awaited of={pdf}>{(opened) => <Pages name={name} pdf={opened} />}</Awaited>;
}

/** Each page gets a canvas of its own, since one may still be drawn when the next is asked for. */
async function drawPage(pdf: PDFDocumentProxy, number: number): Promise<HTMLCanvasElement> {
  const page = await pdf.getPage(number);
  const { width, height } = page.getViewport({ scale: 1 });
  const viewport = page.getViewport({ scale: PAGE_PIXELS / Math.max(width, height) });
  const canvas = Object.assign(document.createElement('canvas'), { width: viewport.width, height: viewport.height });
  await page.render({ canvas, viewport }).promise;
  return canvas;
}

function Pages({ name, pdf }: { name: string; pdf: PDFDocumentProxy }): ReactNode {
  const [number, setNumber] = useState(1);
  const holder = useRef<HTMLDivElement>(null);
  const { value: canvas, error } = useLoad(number, () => drawPage(pdf, number), { once: true });
  useEffect(() => holder.current!.replaceChildren(...(canvas ? [canvas] : [])), [canvas]);
  return (
    <div className="pdf">
      <Problem error={error} />
      <div ref={holder} role="img" aria-label={`Page ${number} of ${name}`} />
      <div className="row muted">
        <IconButton
          icon={ChevronLeft}
          label="Earlier page"
          disabled={number === 1}
          onClick={() => setNumber(number - 1)}
        />
        Page {number} of {pdf.numPages}
        <IconButton
          icon={ChevronRight}
          label="Later page"
          disabled={number === pdf.numPages}
          onClick={() => setNumber(number + 1)}
        />
      </div>
    </div>
  );
}
