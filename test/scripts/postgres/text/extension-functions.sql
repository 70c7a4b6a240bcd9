-- uuid-ossp.
create extension "uuid-ossp"
> CREATE
select uuid_generate_v5(uuid_ns_url(), 'é'), uuid_generate_v3('00000000-0000-0000-0000-000000000001', ''), uuid_nil(), uuid_ns_dns(), uuid_ns_oid(), uuid_ns_x500()
> uuid_generate_v5:uuid | uuid_generate_v3:uuid | uuid_nil:uuid | uuid_ns_dns:uuid | uuid_ns_oid:uuid | uuid_ns_x500:uuid
> 10e1d6de-dc68-53f0-883a-30ec870dd739 | cf404dc8-0617-3c24-9b5b-4fe2531e6d8c | 00000000-0000-0000-0000-000000000000 | 6ba7b810-9dad-11d1-80b4-00c04fd430c8 | 6ba7b812-9dad-11d1-80b4-00c04fd430c8 | 6ba7b814-9dad-11d1-80b4-00c04fd430c8
select substr(u::text, 15, 1), count(distinct u) from (select unnest(array[uuid_generate_v1(), uuid_generate_v1mc(), uuid_generate_v4()]) u from generate_series(1, 50)) s group by 1 order by 1
> substr:text | count:int8
> 1 | 100
> 4 | 50

-- pgcrypto.
create extension pgcrypto
> CREATE
select a, digest('é', a), hmac('é', '', a) from unnest('{md5,SHA1,sha224,sha512,ripemd160}'::text[]) a
> a:text | digest:bytea | hmac:bytea
> SHA1 | \xbf15be717ac1b080b4f1c456692825891ff5073d | \xad5e8a068c34d5435758d9bc68f5c6dd0afd449c
> md5 | \x66ddcd97cfdeabb2f6fb8a999b4bc76f | \x93bf8127732bb2aa012f4bbc30dafb06
> ripemd160 | \x955b38b84ca8505cfe67af5af20e7dc143825780 | \x0d5d76f02c6161003036528b868178378f268961
> sha224 | \x33dd9448e5538d16ddc6df32dd7f16240cac6cb5238c1c22cb33ae66 | \x6b908e887f8ebd51f0a08c8c161320b66d51a902817241ee980beda2
> sha512 | \x9e2ad28633f24451bd4f3c1cb20586a21a44c3aeedbdc01b9cc8fa72917ea7bd689c82b8bf1fef89b911cf8cc46fa2c1ccc10087b2094fd4d3350ecd88526a2c | \x38407c736ef3aa77ea694c807e54f5f226979a1387490040b522b3f910c856532a8e0908d524159ed4ed7f2065003914fbc362d183fb6b4352eb39f647929416
select digest(t, 'sha256'), digest(t::bytea, 'sha1') from (values ('a'), (''), (null)) v(t)
> digest:bytea | digest:bytea
> NULL | NULL
> \xca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb | \x86f7e437faa5a7fce15d1ddcb9eaeaea377667b8
> \xe3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855 | \xda39a3ee5e6b4b0d3255bfef95601890afd80709
select digest('a', 'nothing')
> ERROR 22023
select s, crypt(p, s) from unnest(array['', 'pé雷', repeat('é', 50)]) p, unnest(array['$2a$04$abcdefghijklmnopqrstuv', '$2a$08$abcdefghijklmnopqrstuvxx', '$1$abcdefghijk$x', 'ab']) s order by p, s
> s:text | crypt:text
> $1$abcdefghijk$x | $1$abcdefgh$M55TzYaaccxVGbptZWaxX/
> $2a$04$abcdefghijklmnopqrstuv | $2a$04$abcdefghijklmnopqrstuubyCG3zY1GIXMyxfivm.ClDiInHzxjiq
> $2a$08$abcdefghijklmnopqrstuvxx | $2a$08$abcdefghijklmnopqrstuuhHufJVKUKwK2OSCo.LR7KPA82pJy/Xu
> ab | abmF1QH4PEr.E
> $1$abcdefghijk$x | $1$abcdefgh$Fb7i/JLvag2QQ9G87jrKS1
> $2a$04$abcdefghijklmnopqrstuv | $2a$04$abcdefghijklmnopqrstuukM8x1JqmqYiOuBY3kle3e2wN92liwmu
> $2a$08$abcdefghijklmnopqrstuvxx | $2a$08$abcdefghijklmnopqrstuuOPTGp4iDJ7Ytg0Dl34eyVEcKDbaK3rG
> ab | abiEs0Rnv0LoE
> $1$abcdefghijk$x | $1$abcdefgh$lU834hTGwkoHMU9k6zmse1
> $2a$04$abcdefghijklmnopqrstuv | $2a$04$abcdefghijklmnopqrstuuKiIlCeXB6chNXkLyAo8C7XcLPzh6zUe
> $2a$08$abcdefghijklmnopqrstuvxx | $2a$08$abcdefghijklmnopqrstuuRVTN38FKt7Gzr8RoOVVrD7z4IJgASJ2
> ab | abAJuEv0m3dg6
create table hashes as select crypt('secret', gen_salt(kind)) as hash from unnest('{bf,md5,des}'::text[]) kind
> SELECT 3
select length(hash), crypt('secret', hash) = hash, crypt('secrex', hash) = hash from hashes order by 1
> length:int4 | ?column?:bool | ?column?:bool
> 13 | t | f
> 34 | t | f
> 60 | t | f
select crypt('a', '$2a$04$abc')
> ERROR 22023
select gen_salt('bf', 3)
> ERROR 22023
select length(gen_random_bytes(5))
> length:int4
> 5
select gen_random_bytes(0)
> ERROR 39000
select encrypt('abc', 'k', 'aes'), encrypt_iv('abc', repeat('k', 17)::bytea, 'iv', 'aes-cbc/pad:pkcs'), decrypt(encrypt('abc', 'k', 'aes-ecb'), 'k', 'aes-ecb')
> encrypt:bytea | encrypt_iv:bytea | decrypt:bytea
> \xaa215862cfa049b2886e7e0a97ec8ad3 | \x45a479557a30b17e50f7f0a2857b43b7 | \x616263
select decrypt('abc', 'k', 'aes')
> ERROR 39000

-- pg_trgm.
create extension pg_trgm
> CREATE
create table pairs as select * from (values (1, 'word', 'two words'), (2, 'Ré 雷x', 'ré-1 雷x sword'), (3, '', 'a'), (4, 'two wo', 'wo sword two words two'), (5, 'words', 'word'), (6, null, 'a')) v(id, a, b)
> SELECT 6
select similarity(a, b), word_similarity(a, b), strict_word_similarity(a, b), show_trgm(a) from pairs order by id
> similarity:float4 | word_similarity:float4 | strict_word_similarity:float4 | show_trgm:_text
> 0.36363637 | 0.8 | 0.5714286 | {"  w"," wo",ord,"rd ",wor}
> 0.42857143 | 0.75 | 0.75 | {0x8a63f1,0xc84e9d,0xdeb89e,0xef6bfd,0xf3d8a1,"  r"}
> 0 | 0 | 0 | {}
> 0.42857143 | 1 | 0.6666667 | {"  t","  w"," tw"," wo",two,"wo "}
> 0.5714286 | 0.6666667 | 0.5714286 | {"  w"," wo","ds ",ord,rds,wor}
> NULL | NULL | NULL | NULL
select a % b, a <% b, a %> b, a <<% b, a %>> b, a <-> b, a <<-> b, a <->> b, a <<<-> b, a <->>> b from pairs order by id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:float4 | ?column?:float4 | ?column?:float4 | ?column?:float4 | ?column?:float4
> t | t | f | t | f | 0.6363636 | 0.19999999 | 0.6 | 0.4285714 | 0.6363636
> t | t | f | t | f | 0.57142854 | 0.25 | 0.57142854 | 0.25 | 0.57142854
> f | f | f | f | f | 1 | 1 | 1 | 1 | 1
> t | t | f | t | f | 0.57142854 | 0 | 0.57142854 | 0.3333333 | 0.57142854
> t | t | t | t | t | 0.4285714 | 0.3333333 | 0.19999999 | 0.4285714 | 0.4285714
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select set_limit(0.6)
> set_limit:float4
> 0.6
select show_limit(), count(*) from pairs where a % b
> show_limit:float4 | count:int8
> 0.6 | 0
set pg_trgm.word_similarity_threshold = 0.9
> SET
select count(*) from pairs where a <% b
> count:int8
> 1
select set_limit(2)
> ERROR 22023

-- unaccent. The checksum covers every character up to U+1FFFF.
create extension unaccent
> CREATE
select unaccent('Hôtel Straße Łódź Œuvre ½ ё ά 雷'), unaccent('unaccent', 'São')
> unaccent:text | unaccent:text
> Hotel Strasse Lodz OEuvre 1/2 е α 雷 | Sao
select md5(string_agg(unaccent(chr(i)), ',' order by i)) from generate_series(1, 131071) i where i not between 55296 and 57343
> md5:text
> ae6380a20bdfb20f6696ae5dadc98fcf
