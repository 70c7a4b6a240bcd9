// Reviews over the demo's movie database. After `npm run build`: npx tsx examples/movies.ts
import { openPod } from 'didget-gateway';
import { z } from 'zod';

const pod = await openPod(':memory:', { demo: { scale: 0.01 } });

const reviews = await pod.defineTable(
  'reviews',
  z.object({
    movie_id: z.int32(),
    stars: z.int32().min(1).max(5),
    moods: z.array(z.string()).default([]),
  }),
  { references: { movie_id: 'movies' } },
);

const best = await pod.liveQuery<{ title: string; stars: string }>(
  `SELECT title, round(avg(stars), 1) AS stars FROM reviews JOIN movies ON movies.id = movie_id
   GROUP BY movies.id ORDER BY 2 DESC, 1 LIMIT 2`,
);
best.onChange(() => console.log('Best:', best.rows.map(({ title, stars }) => `${title} (${stars})`).join(', ')));
pod.onReject(({ cells, error }) => console.log(`Refused ${cells?.stars} stars: ${error.code}`));

await pod.transaction(async () => {
  await reviews.addRow({ movie_id: 1, stars: 4, moods: ['tense', 'funny'] });
  await reviews.addRow({ movie_id: 2, stars: 3, moods: ['funny'] });
});
await best.settled();
await reviews.addRow({ movie_id: 1, stars: 1 });
await best.settled();
await reviews.addRow({ movie_id: 3, stars: 11 }).catch(() => {});

const movies = pod.table('movies');
const movieOf = reviews.relationship('movie_id');
for (const review of await reviews.index({ by: 'moods' }).rowIds('funny')) {
  console.log('Funny:', await movies.getCell(await movieOf.remoteId(review), 'title'));
}

await pod.close();
