/** What applications mostly ask of points, boxes and circles: to make them, measure distance and test containment. */

import { coordinatesOf, EPSILON, shapeText } from '../../types/codecs/geometry.js';
import type { Value } from '../../types/value.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, RegistryEntry } from '../registry/routine.js';

/** A computation on the coordinates of each argument. A box has its upper right corner first. */
function onCoordinates(compute: (...shapes: number[][]) => Value): Computation {
  return { evaluate: (...held: string[]) => compute(...held.map(coordinatesOf)) };
}

/** As Postgres computes it, to the last bit. */
function distance([x1, y1]: number[], [x2, y2]: number[]): number {
  const sides = [Math.abs(x1 - x2), Math.abs(y1 - y2)];
  if (sides.includes(Infinity)) return Infinity;
  const [short, long] = [Math.min(...sides), Math.max(...sides)];
  return short === 0 ? long : long * Math.sqrt(1 + (short / long) * (short / long));
}

const near = (a: number, b: number): boolean => a === b || Math.abs(a - b) <= EPSILON;
const notAbove = (a: number, b: number): boolean => a <= b + EPSILON;
const samePoint = (a: number[], b: number[]): boolean =>
  a.some(Number.isNaN) || b.some(Number.isNaN) ? String(a) === String(b) : near(a[0], b[0]) && near(a[1], b[1]);

const CONTAINS: Readonly<Record<string, (outer: number[], inner: number[]) => boolean>> = {
  'box point': ([right, top, left, bottom], [x, y]) => left <= x && x <= right && bottom <= y && y <= top,
  'box box': (outer, inner) =>
    [0, 1].every((at) => notAbove(inner[at], outer[at]) && notAbove(outer[at + 2], inner[at + 2])),
  'circle point': (circle, point) => distance(circle, point) <= circle[2],
};

export function geometryEntries(): RegistryEntry[] {
  return [
    fn('point(float8, float8) -> point', { evaluate: (x: number, y: number) => shapeText('point', [x, y]) }),
    ...(['box', 'lseg'] as const).map((shape) =>
      fn(
        `${shape}(point, point) -> ${shape}`,
        onCoordinates((from, to) => shapeText(shape, [...from, ...to])),
      ),
    ),
    fn('circle(point, float8) -> circle', {
      evaluate: (centre: string, radius: number) => shapeText('circle', [...coordinatesOf(centre), radius]),
    }),
    operator('point <-> point -> float8', onCoordinates(distance)),
    operator('point ~= point -> bool', onCoordinates(samePoint)),
    operator(
      'point <> point -> bool',
      onCoordinates((a, b) => !samePoint(a, b)),
    ),
    operator(
      'box && box -> bool',
      onCoordinates((a, b) => [0, 1].every((at) => notAbove(a[at + 2], b[at]) && notAbove(b[at + 2], a[at]))),
    ),
    operator(
      'circle && circle -> bool',
      onCoordinates((a, b) => notAbove(distance(a, b), a[2] + b[2])),
    ),
    ...Object.entries(CONTAINS).flatMap(([types, contains]) => {
      const [outer, inner] = types.split(' ');
      return [
        operator(`${outer} @> ${inner} -> bool`, onCoordinates(contains)),
        operator(
          `${inner} <@ ${outer} -> bool`,
          onCoordinates((a, b) => contains(b, a)),
        ),
      ];
    }),
    fn('pg_subscript(point, int4) -> float8', {
      internal: true,
      evaluate: (point: string, axis: number) => coordinatesOf(point)[axis] ?? null,
    }),
  ];
}
