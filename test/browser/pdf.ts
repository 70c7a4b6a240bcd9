/** A PDF with a line of text on each page. It has no table of offsets, which readers rebuild. */
export function pdf(...pages: string[]) {
  const kids = pages.map((_, at) => `${3 + at * 2} 0 R`).join(' ');
  const font = '/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>';
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${kids}] /MediaBox [0 0 420 595] /Resources << ${font} >> >>`,
    ...pages.flatMap((text, at) => {
      const drawing = `BT /F 24 Tf 40 520 Td (${text}) Tj ET`;
      return [
        `<< /Type /Page /Parent 2 0 R /Contents ${4 + at * 2} 0 R >>`,
        `<< /Length ${drawing.length} >>\nstream\n${drawing}\nendstream`,
      ];
    }),
  ];
  const body = objects.map((object, at) => `${at + 1} 0 obj\n${object}\nendobj\n`).join('');
  return `%PDF-1.4\n${body}trailer\n<< /Root 1 0 R >>\n%%EOF`;
}
