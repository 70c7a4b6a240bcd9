import type { Difference } from './edge-comparison.js';

/** A kind of difference: the statements that show it, and what each server then answers. */
type Known = Record<keyof Difference, RegExp>;

const VALUE = /^(?!ERROR )/;
const REFUSED = /^ERROR 0A000$/;
const OUT_OF_RANGE = /^ERROR 22003$/;
const NOT_FINITE = /^(NaN|-?Infinity)$/;
const NULL = /^NULL$/;
const HUGE_STATISTIC = /"(avg|stddev\w*|var\w*|regr_\w+|covar_\w+|corr)"\(.*(1e300|3e38|Infinity|NaN)/;

/** Each of these is in docs/compatibility.md. */
const KNOWN: Known[] = [
  // Arrays have one dimension.
  { sql: /"array_agg"\(.*\[\]/, postgres: /^({{|ERROR (2202E|22004))/, gateway: REFUSED },
  { sql: /"array_fill"\(/, postgres: /^{{/, gateway: REFUSED },
  // With no column list, these fail in Postgres too, unless the argument is NULL.
  { sql: /"jsonb?_to_record(set)?"\(.*null::json/, postgres: /^(NULL|{})$/, gateway: REFUSED },

  // Infinite dates and times
  { sql: /"extract"\(.*infinity/, postgres: NOT_FINITE, gateway: REFUSED },
  { sql: /"age"\(.*infinity/, postgres: VALUE, gateway: /^ERROR 22008$/ },

  // A bad zone or step fails even when Postgres would not look at it.
  { sql: /"(timezone|date_trunc)"\(.*(null::|infinity)/, postgres: /^(NULL|-?infinity)$/, gateway: /^ERROR 22023$/ },
  { sql: /"generate_series"\(.*null::/, postgres: /^{}$/, gateway: /^ERROR 22023$/ },

  // Float statistics overflow at other steps.
  { sql: HUGE_STATISTIC, postgres: OUT_OF_RANGE, gateway: VALUE },
  { sql: HUGE_STATISTIC, postgres: NOT_FINITE, gateway: OUT_OF_RANGE },
  { sql: /"corr"\(.*(NaN|Infinity)/, postgres: NULL, gateway: /^NaN$/ },
  { sql: /"percentile_cont"\(.*Infinity/, postgres: /^NaN$/, gateway: /^-?Infinity$/ },

  // Underflow
  { sql: / \/ .*1e-38|1e-38.* \/ /, postgres: OUT_OF_RANGE, gateway: /^-?0$/ },

  // Overflow
  { sql: /"make_interval"\(.*(214748364|1e15|1e300)/, postgres: VALUE, gateway: /^ERROR 2200[38]$/ },
  { sql: /"right"\(.*-2147483648/, postgres: VALUE, gateway: /^$/ },
  { sql: /"to_char"\((?=.*('RN'|V9)).*(\d{10}|Infinity)/, postgres: /^ERROR (22003|0A000)$/, gateway: /^[ -]?#+$/ },
  { sql: /(\^|"pow).*('123456.789'|'99999999.9999')/, postgres: OUT_OF_RANGE, gateway: /^ERROR 54000$/ },
  { sql: /^(?=.*::inet).*-9223372036854775808/, postgres: OUT_OF_RANGE, gateway: /^[\da-f:/]+$/ },

  // Formats of infinity and of negative zero
  { sql: /"to_char"\((?=.*'FM).*Infinity/, postgres: /^-?#+\.$/, gateway: /^-?#+\.#+$/ },
  { sql: /"to_char"\((?=.*EEEE).*'-0'/, postgres: /^-0\.00e\+00$/, gateway: /^ 0\.00e\+00$/ },

  // Either of two equal intervals may stand for both.
  { sql: /"(min|max)"\(.*'30 days'/, postgres: /^(30 days|1 mon)$/, gateway: /^(30 days|1 mon)$/ },
  { sql: /"(min|max)"\(.*'24:00'/, postgres: /^(24:00:00|1 day)$/, gateway: /^(24:00:00|1 day)$/ },

  // In a `name`, Postgres's regular expressions know only ASCII letters.
  { sql: /^(?=.* !?~).*[^ -~][^']*'::name/, postgres: /^[tf]$/, gateway: /^[tf]$/ },
];

export function isKnown({ sql, postgres, gateway }: Difference) {
  return KNOWN.some((known) => known.sql.test(sql) && known.postgres.test(postgres) && known.gateway.test(gateway));
}
