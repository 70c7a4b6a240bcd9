import {
  Activity,
  Boxes,
  Cable,
  Database,
  FileType,
  Files,
  FolderTree,
  LayoutDashboard,
  Network,
  Plug,
  Search,
  ShieldCheck,
  Tags,
  TextSearch,
  Upload,
  Workflow,
  type LucideIcon,
} from 'lucide-react';
import type { ComponentType } from 'react';
import { ConnectorsPage } from './connectors/connectors-page.js';
import { DashboardsPage } from './dashboards/dashboards-page.js';
import { DataPage } from './data/data-page.js';
import { FilesPage } from './files/files-page.js';
import { ImportPage } from './import/import-page.js';
import { AccessPage } from './pages/access.js';
import { ActivityPage } from './pages/activity.js';
import { ConnectPage } from './pages/connect.js';
import { FormatsPage } from './pages/formats.js';
import { IndexesPage } from './pages/indexes.js';
import { PodsPage } from './pages/pods.js';
import { SearchPage } from './pages/search.js';
import { SetsPage } from './pages/sets.js';
import { TagsPage } from './pages/tags.js';
import { WorkflowsPage } from './pages/workflows.js';
import { SchemaPage } from './schema/schema-page.js';

/** A page's address is its title in lower case. */
export type PageEntry = readonly [title: string, icon: LucideIcon, content: ComponentType];

export const PAGE_GROUPS: readonly (readonly PageEntry[])[] = [
  [
    ['Data', Database, DataPage],
    ['Dashboards', LayoutDashboard, DashboardsPage],
    ['Search', Search, SearchPage],
    ['Schema', Network, SchemaPage],
    ['Import', Upload, ImportPage],
    ['Connectors', Cable, ConnectorsPage],
  ],
  [
    ['Files', Files, FilesPage],
    ['Tags', Tags, TagsPage],
    ['Sets', FolderTree, SetsPage],
    ['Indexes', TextSearch, IndexesPage],
    ['Formats', FileType, FormatsPage],
  ],
  [
    ['Workflows', Workflow, WorkflowsPage],
    ['Activity', Activity, ActivityPage],
    ['Access', ShieldCheck, AccessPage],
    ['Pods', Boxes, PodsPage],
    ['Connect', Plug, ConnectPage],
  ],
];
