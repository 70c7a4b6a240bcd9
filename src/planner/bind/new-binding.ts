import type { Environment } from '../../catalog/environment.js';
import type { PgType } from '../../types/pg-type.js';
import { Binding } from './binding.js';
import type { Binders } from './descend.js';
import { bindExpressionNode } from './expressions.js';
import { bindFromNode } from './from.js';
import { bindSelectNode } from './query.js';
import { bindWriteNode } from './writes/index.js';

const BINDERS: Binders = {
  expression: bindExpressionNode,
  select: bindSelectNode,
  fromItem: bindFromNode,
  write: bindWriteNode,
};

/** With no `parameterTypes`, the statement may have no parameters. */
export function newBinding(env: Environment, parameterTypes?: readonly (PgType | undefined)[]): Binding {
  return new Binding(BINDERS, env, parameterTypes);
}
