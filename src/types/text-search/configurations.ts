/** The text search configurations, under the OIDs that Postgres 15 gives them, each with its dictionary for words. */
export const TEXT_SEARCH_CONFIGURATIONS = [
  { oid: 3748, name: 'simple', dictionary: 'simple' },
  { oid: 13164, name: 'english', dictionary: 'english_stem' },
] as const;
