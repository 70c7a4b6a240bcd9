import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import type { Row } from '../../../types/value.js';
import { fieldsOf, type FileStoreWriter } from '../file-store-writer.js';
import { readStarts } from '../files/streams.js';
import { attachTags, detachTags } from '../tags/attach-tags.js';
import { findTag } from '../tags/tag.js';
import { factsOfPhotos } from './extract.js';

/** The starter tags that a photo's facts go to. One that was dropped, or has another type now, is passed over. */
const TAGS = [
  { fact: 'camera', name: 'device.camera', type: T.text },
  { fact: 'date', name: 'event.date', type: T.date },
] as const;
/** Cameras put their Exif data within this much of a file's start. */
const START_BYTES = 256 * 1024;
const PHOTOS_A_BATCH = 64;

const hasExif = (start: Buffer): boolean =>
  start.includes('Exif') || start.includes('eXIf') || /^(II\*\0|MM\0\*)/.test(start.toString('latin1', 0, 4));

/** Tags the photos among the files that `ids` gives with their cameras and dates, in place of earlier values. */
export async function tagPhotos(store: FileStoreWriter, ids: EngineSql): Promise<void> {
  const { transaction, signal } = store.tools;
  const tags = TAGS.filter(({ name, type }) => findTag(store, name)?.type.oid === type.oid);
  const images = esql`SELECT id, stream FROM ${store.rows('files')} WHERE kind = 'image' AND size > 0 AND id IN (${ids}) ORDER BY stream`;
  const photos = (await transaction.rows(images, [T.int8, T.int8])) as [bigint, bigint][];
  const requests: Row[] = [];
  for (let at = 0; at < photos.length; at += PHOTOS_A_BATCH) {
    const batch = photos.slice(at, at + PHOTOS_A_BATCH);
    const starts = await readStarts(
      store,
      transaction,
      batch.map(([, stream]) => stream),
      START_BYTES,
    );
    const described = batch.filter(([, stream]) => hasExif(starts.get(stream)!));
    if (described.length === 0) continue;
    const facts = await factsOfPhotos(
      described.map(([, stream]) => starts.get(stream)!),
      signal,
    );
    for (const [place, [id]] of described.entries()) {
      for (const { fact, name } of tags) {
        const value = facts[place][fact];
        if (value) requests.push([BigInt(requests.length), id, name, value]);
      }
    }
  }
  if (requests.length === 0) return;
  const { sql } = await transaction.load(fieldsOf({ n: T.int8, id: T.int8, name: T.text, value: T.text }), () => [
    requests,
  ]);
  await detachTags(store, { sql });
  await attachTags(store, { sql, valueType: T.text });
}
