/** Routines whose bodies have the whole statement at hand. The compiler checks each body against its signature. */

import { EngineSql } from '../engine/engine-sql.js';
import { implementedFunction, implementedProcedure } from '../functions/registry/define.js';
import type { Calls, WithEffects } from '../functions/registry/implementation.js';
import type { CallSite, Routine, Traits } from '../functions/registry/routine.js';
import type { ArgumentsOf, ResultOf } from '../functions/registry/signature-types.js';
import type { Value } from '../types/value.js';
import type { StatementContext } from './statement.js';

/** After the arguments comes the call site, which has the actual types of polymorphic ones. */
type Body<Signature extends string, Strict, Result> = (
  context: StatementContext,
  ...args: [...ArgumentsOf<Signature, Strict>, site: CallSite]
) => Promise<Result>;

export type BulkBody = (context: StatementContext, calls: Calls) => Promise<EngineSql>;

/** It is volatile unless `traits` say otherwise. */
export function functionWithEffects<Signature extends string, Strict extends boolean>(
  signature: Signature,
  traits: Traits & { readonly strict: Strict },
  body: Body<Signature, Strict, ResultOf<Signature>>,
): Routine {
  return implementedFunction(signature, { volatility: 'volatile', ...traits }, withEffects(body));
}

/** For CALL. */
export function procedure<Signature extends string>(
  signature: Signature,
  traits: Pick<Traits, 'writes'>,
  body: Body<Signature, false, void>,
): Routine {
  return implementedProcedure(signature, { writes: traits.writes }, withEffects(body));
}

/** A function with side effects that takes all of a statement's calls at once. */
export function bulkFunction(signature: string, traits: Traits, run: BulkBody): Routine {
  return implementedFunction(signature, { volatility: 'volatile', ...traits }, { kind: 'bulk', run });
}

function withEffects(body: (context: StatementContext, ...args: never) => Promise<unknown>): WithEffects {
  const call = body as (context: StatementContext, ...args: unknown[]) => Promise<Value | undefined>;
  return {
    kind: 'withEffects',
    async run(context: StatementContext, args, site) {
      const result = await call(context, ...args, site);
      return site.returns.name === 'void' ? '' : (result ?? null);
    },
  };
}
