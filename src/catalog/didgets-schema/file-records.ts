import { FileStore } from '../../didgets/file-store/file-store.js';
import type { Environment } from '../environment.js';

export const storeOf = (env: Environment): FileStore => new FileStore(env, env.user.id);
