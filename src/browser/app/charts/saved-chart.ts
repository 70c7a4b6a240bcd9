/** A saved chart is a view of its rows, with the way to draw them as JSON in the view's comment. */

import { quoteLiteral } from '../../../types/identifiers.js';
import { CHART_KINDS, checkedSettings, type ChartKind, type ChartSettings } from './chart-settings.js';

export interface SavedChart {
  readonly kind: ChartKind;
  readonly settings: Partial<ChartSettings>;
  /** The SQL names of tables that its view reads through functions, of which the catalog knows nothing. */
  readonly tables?: readonly string[];
}

/** Undefined for a comment that is anything else. */
export function chartInComment(comment: string | null | undefined): SavedChart | undefined {
  if (!comment?.startsWith('{')) return undefined;
  try {
    const fields = JSON.parse(comment) as Record<string, unknown>;
    const kind = CHART_KINDS.find((each) => each === fields.chart);
    const tables = [fields.tables].flat().filter((name) => typeof name === 'string');
    return kind && { kind, settings: checkedSettings(fields), tables };
  } catch {
    return undefined;
  }
}

export function chartCommentSql(view: string, { kind, settings }: SavedChart): string {
  return `COMMENT ON VIEW ${view} IS ${quoteLiteral(JSON.stringify({ chart: kind, ...settings }))}`;
}
