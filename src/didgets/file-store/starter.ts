import { T } from '../../types/builtin-types.js';
import type { PgType } from '../../types/pg-type.js';
import type { DropZoneRules } from './records.js';

/** The tags of a new pod: name, type and description. */
export const STARTER_TAGS: readonly (readonly [string, PgType, string])[] = [
  ['person.firstName', T.text, 'First name of a person who is shown or named'],
  ['person.lastName', T.text, 'Last name of a person who is shown or named'],
  ['device.camera', T.text, 'Make and model of the camera'],
  ['place.city', T.text, 'City or town'],
  ['place.country', T.text, 'Country'],
  ['event.name', T.text, 'Occasion, such as a trip or a wedding'],
  ['event.date', T.date, 'Day of the occasion'],
  ['document.title', T.text, 'Title'],
  ['document.author', T.text, 'Author'],
  ['music.artist', T.text, 'Performer'],
  ['music.album', T.text, 'Album'],
  ['project.name', T.text, 'Project that it belongs to'],
  ['content.category', T.text, 'Broad group, as the ready drop zones give it'],
  ['content.keyword', T.text, 'Any word to find it by'],
  ['content.rating', T.int4, 'Rating, such as 1 to 5'],
  ['content.favorite', T.bool, 'Whether it is a favorite'],
];

const zone = (category: string, ...accept: string[]): DropZoneRules => ({
  accept,
  tags: { 'content.category': [category] },
});

/** Name, description and rules. */
export const STARTER_DROP_ZONES: readonly (readonly [string, string, DropZoneRules])[] = [
  ['photos', 'Accepts images', zone('photo', 'image')],
  [
    'documents',
    'Accepts documents, text, spreadsheets and presentations',
    zone('document', 'document', 'text', 'spreadsheet', 'presentation'),
  ],
  ['music', 'Accepts audio', zone('music', 'audio')],
  ['videos', 'Accepts video', zone('video', 'video')],
];

/** Name, description and SQL. */
export const STARTER_QUERIES: readonly (readonly [string, string, string])[] = [
  ['large_files', 'Files of 100 MB or more', 'SELECT id FROM didgets.files WHERE size >= 100000000'],
  [
    'recent_files',
    'Files added or replaced in the last 7 days',
    `SELECT id FROM didgets.files WHERE added > now() - interval '7 days'`,
  ],
  ['duplicate_files', 'Files whose bytes equal those of another', 'SELECT id FROM didgets.duplicates'],
  [
    'untagged_files',
    'Files that have only the built-in tags',
    `SELECT id FROM didgets.files EXCEPT SELECT id FROM didgets.tag_values WHERE tag IN (SELECT name FROM didgets.tags WHERE NOT builtin)`,
  ],
];
