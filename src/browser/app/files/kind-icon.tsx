import {
  File,
  FileArchive,
  FileBraces,
  FileCode,
  FileSpreadsheet,
  FileText,
  Film,
  Image,
  Music,
  Presentation,
  type LucideIcon,
} from 'lucide-react';
import type { ReactNode } from 'react';

const ICONS = new Map<string | null, LucideIcon>([
  ['image', Image],
  ['video', Film],
  ['audio', Music],
  ['document', FileText],
  ['text', FileText],
  ['spreadsheet', FileSpreadsheet],
  ['presentation', Presentation],
  ['data', FileBraces],
  ['archive', FileArchive],
  ['code', FileCode],
]);

export function KindIcon({ kind }: { kind: string | null }): ReactNode {
  const Icon = ICONS.get(kind) ?? File;
  return <Icon />;
}
