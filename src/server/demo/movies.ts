import { quoteLiteral } from '../../types/identifiers.js';
import { draw, familyName, givenName, pick, rows, type DemoPart } from './draws.js';

const GENRES = ['Action', 'Animation', 'Comedy', 'Documentary', 'Drama', 'Horror', 'Mystery', 'Science fiction'];
const ADJECTIVES = 'Soggy Velvet Backward Polite Hexagonal Lukewarm Borrowed Humming Spare Tangled'.split(' ');
const NOUNS = 'Kettle Lighthouse Turnip Umbrella Ledger Accordion Staircase Walrus Postcard Compass'.split(' ');
const ROLES = ['Lead', 'Rival', 'Friend', 'Stranger'];

export const movies: DemoPart = {
  relations: ['genres', 'people', 'movies', 'movie_cast', 'movie_details', 'filmography', 'genre_ratings'],
  sql: (size) => `
    CREATE TABLE public.genres (id integer PRIMARY KEY, name text NOT NULL UNIQUE);
    INSERT INTO public.genres VALUES ${GENRES.map((name, at) => `(${at + 1}, ${quoteLiteral(name)})`).join(', ')};

    CREATE TABLE public.people (id integer PRIMARY KEY, name text NOT NULL, born integer);
    INSERT INTO public.people
    SELECT i, ${givenName(40)} || ' ' || ${familyName(42)}, 1930 + ${draw(44, 40)} FROM ${rows(size(2000))};

    CREATE TABLE public.movies (
      id integer PRIMARY KEY, title text NOT NULL, year integer, minutes integer, rating numeric(3,1),
      genre_id integer REFERENCES public.genres, director_id integer REFERENCES public.people);
    INSERT INTO public.movies
    SELECT i, 'The ' || ${pick(0, ADJECTIVES, '(i % 10)::int')} || ' ' || ${pick(0, NOUNS, '((i / 10 + i * 3) % 10)::int')}
        || CASE WHEN i > 100 THEN ' ' || ((i - 1) / 100 + 1)::text ELSE '' END,
      1990 + ${draw(45, 35)}, 80 + ${draw(46, 70)}, (30 + ${draw(47, 66)}) * 0.1,
      1 + ${draw(48, GENRES.length)}, 1 + ${draw(49, size(2000))}
    FROM ${rows(size(500))};

    CREATE TABLE public.movie_cast (
      movie_id integer REFERENCES public.movies, person_id integer REFERENCES public.people, role text,
      PRIMARY KEY (movie_id, person_id));
    INSERT INTO public.movie_cast
    SELECT i, 1 + (${draw(50, size(2000))} + n * (1 + ${draw(51, 7)})) % ${size(2000)}, ${pick(0, ROLES, 'n')}
    FROM ${rows(size(500))}, generate_series(0, ${ROLES.length - 1}) AS r(n);

    CREATE VIEW public.movie_details AS
    SELECT m.id, m.title, m.year, m.rating, g.name AS genre, d.name AS director, c.actors
    FROM public.movies m
      JOIN public.genres g ON g.id = m.genre_id
      JOIN public.people d ON d.id = m.director_id
      JOIN (SELECT movie_id, array_agg(p.name ORDER BY p.name) AS actors
        FROM public.movie_cast JOIN public.people p ON p.id = person_id GROUP BY movie_id) c ON c.movie_id = m.id;

    CREATE VIEW public.filmography AS
    SELECT p.name, m.title, m.year, c.role
    FROM public.movie_cast c JOIN public.people p ON p.id = c.person_id JOIN public.movies m ON m.id = c.movie_id;

    CREATE VIEW public.genre_ratings AS
    SELECT g.name AS genre, count(*) AS movies, round(avg(m.rating), 2) AS rating
    FROM public.movies m JOIN public.genres g ON g.id = m.genre_id GROUP BY g.name`,
};
