/** What people and programs write for a value that is missing. */
export const MISSING =
  /^(n\/?a|n\.a\.?|<na>|nat|\(?(null|blank)\)?|none|nil|missing|undefined|unknown|tbd|[-\u2013\u2014]+|\.{1,3}|\?|\\N|#(n\/a|null!|num!|div\/0!|value!|ref!|name\?))$/i;
