/** The most bytes in a message before login. */
export const MAX_LOGIN_MESSAGE = 10_000;
/** The most bytes in any other message. */
export const MAX_MESSAGE = 256 * 2 ** 20;
export const LOGIN_TIMEOUT_MS = 60_000;
/** How many sockets may be logging in, beyond the limit on sessions. */
export const MAX_PENDING_LOGINS = 256;
/** How long a shutdown waits for statements that are running. */
export const DRAIN_MS = 500;
/** How much output may wait for a client that has stopped reading, while others wait for its statement to commit. */
export const MAX_UNREAD_BY_WRITER = 256 * 2 ** 20;
/** How much output may wait for a client that has stopped reading notifications. */
export const MAX_UNREAD_BYTES = 16 * 2 ** 20;
