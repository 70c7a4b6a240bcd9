import {
  Bookmark,
  File,
  FileArchive,
  FileBraces,
  FileCode,
  FileSpreadsheet,
  FileText,
  Film,
  FolderTree,
  Image,
  Music,
  Presentation,
  Table2,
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
  ['table', Table2],
  ['view', Bookmark],
  ['set', FolderTree],
]);

export function KindIcon({ kind }: { kind: string | null }): ReactNode {
  const Icon = ICONS.get(kind) ?? File;
  return <Icon />;
}
