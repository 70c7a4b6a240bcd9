/**
 * The tokens of Postgres's default text search parser, as a graph. In each state the parser passes over a `run` of
 * characters, tries the `ways` on in their order, and if none of them ends in a token gives the state's own.
 */

/** A token type's number is its index here, plus one. */
export const TOKEN_TYPES = {
  asciiword: 'Word, all ASCII',
  word: 'Word, all letters',
  numword: 'Word, letters and digits',
  email: 'Email address',
  url: 'URL',
  host: 'Host',
  sfloat: 'Scientific notation',
  version: 'Version number',
  hword_numpart: 'Hyphenated word part, letters and digits',
  hword_part: 'Hyphenated word part, all letters',
  hword_asciipart: 'Hyphenated word part, all ASCII',
  blank: 'Space symbols',
  tag: 'XML tag',
  protocol: 'Protocol head',
  numhword: 'Hyphenated word, letters and digits',
  asciihword: 'Hyphenated word, all ASCII',
  hword: 'Hyphenated word, all letters',
  url_path: 'URL path',
  file: 'File or path name',
  float: 'Decimal notation',
  int: 'Signed integer',
  uint: 'Unsigned integer',
  entity: 'XML entity',
};

export type TokenType = keyof typeof TOKEN_TYPES;

export interface State {
  readonly run?: RegExp;
  /** What must come next, and the state after it. */
  readonly ways: readonly (readonly [RegExp, string])[];
  readonly token?: TokenType;
}

const LETTER = String.raw`(?![0-9])[\p{Alphabetic}\p{Nd}]`;
/** A letter, or a mark that combines with one. */
const INNER_LETTER = String.raw`(?![0-9])[\p{Alphabetic}\p{Nd}\p{M}]`;
const ALPHANUMERIC = String.raw`[\p{Alphabetic}\p{Nd}\p{M}]`;
const EXPONENT = '[eE][-+]?[0-9]+';
const FILE_START = '[A-Za-z0-9_]';

function state(run: string, token: TokenType | undefined, ...ways: [string, string][]): State {
  return {
    run: run ? new RegExp(`(?:${run})*`, 'uy') : undefined,
    ways: ways.map(([next, then]) => [new RegExp(next, 'uy'), then]),
    token,
  };
}

const TO_DOMAIN: [string, string] = ['\\.', 'label'];
const TO_HOST: [string, string] = ['[-_][A-Za-z0-9]', 'host'];
/** The parser sees to the host that must follow. */
const TO_EMAIL: [string, string] = ['@', 'email'];
const TO_FOLDER: [string, string] = ['/', 'folder'];
const TO_SUFFIX: [string, string] = [`\\.${FILE_START}`, 'file'];
const TO_NUMBERED_PART: [string, string] = [`-[0-9]+${INNER_LETTER}`, 'numhword'];

export const STATES: Readonly<Record<string, State>> = {
  start: state(
    '',
    undefined,
    ['[A-Za-z]', 'asciiword'],
    [LETTER, 'word'],
    ['[0-9]', 'uint'],
    // The sign of a version number is a blank.
    ['[-+](?![0-9]+\\.[0-9]+\\.[0-9])[0-9]', 'int'],
    [String.raw`&(?:#[xX][0-9A-Fa-f]+|#[0-9]+|[A-Za-z:_][\p{Alphabetic}\p{Nd}:_.-]*);`, 'entity'],
    ['~', 'home'],
    TO_FOLDER,
    ['\\.\\.', 'parent'],
    ['\\./', 'folder'],
  ),
  asciiword: state(
    '[A-Za-z]',
    'asciiword',
    TO_DOMAIN,
    TO_SUFFIX,
    TO_HOST,
    ['-[A-Za-z]', 'asciihword'],
    [`-${LETTER}`, 'hword'],
    TO_NUMBERED_PART,
    TO_EMAIL,
    ['://', 'protocol'],
    TO_FOLDER,
    ['[0-9]', 'host'],
    ['[0-9]', 'numword'],
    [INNER_LETTER, 'word'],
  ),
  word: state(INNER_LETTER, 'word', ['[0-9]', 'numword'], [`-${LETTER}`, 'hword'], TO_NUMBERED_PART),
  numword: state(ALPHANUMERIC, 'numword', TO_EMAIL, TO_FOLDER, TO_SUFFIX, [`-${LETTER}`, 'numhword'], TO_NUMBERED_PART),

  asciihword: state(
    '[A-Za-z]',
    'asciihword',
    [INNER_LETTER, 'hword'],
    ['[0-9]', 'numhword'],
    ['-[A-Za-z]', 'asciihword'],
    [`-${LETTER}`, 'hword'],
    TO_NUMBERED_PART,
  ),
  hword: state(INNER_LETTER, 'hword', ['[0-9]', 'numhword'], [`-${LETTER}`, 'hword'], TO_NUMBERED_PART),
  numhword: state(ALPHANUMERIC, 'numhword', [`-${LETTER}`, 'numhword'], TO_NUMBERED_PART),

  uint: state(
    '[0-9]',
    'uint',
    TO_DOMAIN,
    ['\\.[0-9]', 'float'],
    [EXPONENT, 'sfloat'],
    TO_HOST,
    TO_EMAIL,
    ['[A-Za-z]', 'host'],
    [INNER_LETTER, 'numword'],
    TO_FOLDER,
  ),
  int: state('[0-9]', 'int', ['\\.[0-9]', 'float'], [EXPONENT, 'sfloat']),
  float: state('[0-9]', 'float', ['\\.[0-9]', 'version'], [EXPONENT, 'sfloat']),
  version: state('[0-9]', 'version', ['\\.[0-9]', 'version']),

  // A host ends in a label of two or more letters.
  label: state('', undefined, ['[A-Za-z]{2,}(?![A-Za-z0-9])', 'domain'], ['[A-Za-z0-9]', 'host']),
  host: state('[A-Za-z0-9]', undefined, TO_EMAIL, TO_DOMAIN, TO_HOST),
  domain: state('', 'host', [':[0-9]+', 'port'], TO_HOST, TO_DOMAIN, TO_EMAIL),
  port: state('', 'host'),

  folder: state(
    '',
    undefined,
    [FILE_START, 'file'],
    [`\\.${FILE_START}`, 'file'],
    ['\\.\\.', 'parent'],
    ['\\./', 'folder'],
    ['~', 'home'],
  ),
  home: state('', undefined, [FILE_START, 'file'], TO_FOLDER),
  parent: state('', undefined, TO_FOLDER, ['(?=[/\\s]|$)', 'lastParent']),
  lastParent: state('', 'file'),
  file: state('[A-Za-z0-9_-]', 'file', TO_SUFFIX, TO_FOLDER),

  sfloat: state('', 'sfloat'),
  entity: state('', 'entity'),
  protocol: state('', 'protocol'),
};
