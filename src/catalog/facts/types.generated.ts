// Names and numbers of Postgres 15, written by tools/catalog-facts.ts.

/** OID, name, typlen, typbyval, typtype, typalign, typstorage, typcollation, typelem, then typinput, typoutput, typreceive, typsend, typmodin, typmodout, typanalyze, typsubscript as OIDs. */
export const TYPES: string = `
16 bool 1 t b c p 0 0 1242 1243 2436 2437 0 0 0 0
17 bytea -1 f b i x 0 0 1244 31 2412 2413 0 0 0 0
18 char 1 t b c p 0 0 1245 33 2434 2435 0 0 0 0
19 name 64 f b c p 950 18 34 35 2422 2423 0 0 0 6180
20 int8 8 t b d p 0 0 460 461 2408 2409 0 0 0 0
21 int2 2 t b s p 0 0 38 39 2404 2405 0 0 0 0
22 int2vector -1 f b i p 0 21 40 41 2410 2411 0 0 0 6179
23 int4 4 t b i p 0 0 42 43 2406 2407 0 0 0 0
24 regproc 4 t b i p 0 0 44 45 2444 2445 0 0 0 0
25 text -1 f b i x 100 0 46 47 2414 2415 0 0 0 0
26 oid 4 t b i p 0 0 1798 1799 2418 2419 0 0 0 0
27 tid 6 f b s p 0 0 48 49 2438 2439 0 0 0 0
28 xid 4 t b i p 0 0 50 51 2440 2441 0 0 0 0
29 cid 4 t b i p 0 0 52 53 2442 2443 0 0 0 0
30 oidvector -1 f b i p 0 26 54 55 2420 2421 0 0 0 6179
32 pg_ddl_command 8 t p d p 0 0 86 87 88 90 0 0 0 0
114 json -1 f b i x 0 0 321 322 323 324 0 0 0 0
142 xml -1 f b i x 0 0 2893 2894 2898 2899 0 0 0 0
194 pg_node_tree -1 f b i x 100 0 195 196 197 198 0 0 0 0
269 table_am_handler 4 t p i p 0 0 267 268 0 0 0 0 0 0
325 index_am_handler 4 t p i p 0 0 326 327 0 0 0 0 0 0
600 point 16 f b d p 0 701 117 118 2428 2429 0 0 0 6180
601 lseg 32 f b d p 0 600 119 120 2480 2481 0 0 0 6180
602 path -1 f b d x 0 0 121 122 2482 2483 0 0 0 0
603 box 32 f b d p 0 600 123 124 2484 2485 0 0 0 6180
604 polygon -1 f b d x 0 0 347 348 2486 2487 0 0 0 0
628 line 24 f b d p 0 701 1490 1491 2488 2489 0 0 0 6180
650 cidr -1 f b i m 0 0 1267 1427 2498 2499 0 0 0 0
700 float4 4 t b i p 0 0 200 201 2424 2425 0 0 0 0
701 float8 8 t b d p 0 0 214 215 2426 2427 0 0 0 0
705 unknown -2 f p c p 0 0 109 110 2416 2417 0 0 0 0
718 circle 24 f b d p 0 0 1450 1451 2490 2491 0 0 0 0
774 macaddr8 8 f b i p 0 0 4110 4111 3446 3447 0 0 0 0
790 money 8 t b d p 0 0 886 887 2492 2493 0 0 0 0
829 macaddr 6 f b i p 0 0 436 437 2494 2495 0 0 0 0
869 inet -1 f b i m 0 0 910 911 2496 2497 0 0 0 0
1033 aclitem 12 f b i p 0 0 1031 1032 0 0 0 0 0 0
1042 bpchar -1 f b i x 100 0 1044 1045 2430 2431 2913 2914 0 0
1043 varchar -1 f b i x 100 0 1046 1047 2432 2433 2915 2916 0 0
1082 date 4 t b i p 0 0 1084 1085 2468 2469 0 0 0 0
1083 time 8 t b d p 0 0 1143 1144 2470 2471 2909 2910 0 0
1114 timestamp 8 t b d p 0 0 1312 1313 2474 2475 2905 2906 0 0
1184 timestamptz 8 t b d p 0 0 1150 1151 2476 2477 2907 2908 0 0
1186 interval 16 f b d p 0 0 1160 1161 2478 2479 2903 2904 0 0
1266 timetz 12 f b d p 0 0 1350 1351 2472 2473 2911 2912 0 0
1560 bit -1 f b i x 0 0 1564 1565 2456 2457 2919 2920 0 0
1562 varbit -1 f b i x 0 0 1579 1580 2458 2459 2902 2921 0 0
1700 numeric -1 f b i m 0 0 1701 1702 2460 2461 2917 2918 0 0
1790 refcursor -1 f b i x 0 0 46 47 2414 2415 0 0 0 0
2202 regprocedure 4 t b i p 0 0 2212 2213 2446 2447 0 0 0 0
2203 regoper 4 t b i p 0 0 2214 2215 2448 2449 0 0 0 0
2204 regoperator 4 t b i p 0 0 2216 2217 2450 2451 0 0 0 0
2205 regclass 4 t b i p 0 0 2218 2219 2452 2453 0 0 0 0
2206 regtype 4 t b i p 0 0 2220 2221 2454 2455 0 0 0 0
2249 record -1 f p d x 0 0 2290 2291 2402 2403 0 0 0 0
2275 cstring -2 f p c p 0 0 2292 2293 2500 2501 0 0 0 0
2276 any 4 t p i p 0 0 2294 2295 0 0 0 0 0 0
2277 anyarray -1 f p d x 0 0 2296 2297 2502 2503 0 0 0 0
2278 void 4 t p i p 0 0 2298 2299 3120 3121 0 0 0 0
2279 trigger 4 t p i p 0 0 2300 2301 0 0 0 0 0 0
2280 language_handler 4 t p i p 0 0 2302 2303 0 0 0 0 0 0
2281 internal 8 t p d p 0 0 2304 2305 0 0 0 0 0 0
2283 anyelement 4 t p i p 0 0 2312 2313 0 0 0 0 0 0
2776 anynonarray 4 t p i p 0 0 2777 2778 0 0 0 0 0 0
2950 uuid 16 f b c p 0 0 2952 2953 2961 2962 0 0 0 0
3115 fdw_handler 4 t p i p 0 0 3116 3117 0 0 0 0 0 0
3220 pg_lsn 8 t b d p 0 0 3229 3230 3238 3239 0 0 0 0
3310 tsm_handler 4 t p i p 0 0 3311 3312 0 0 0 0 0 0
3500 anyenum 4 t p i p 0 0 3504 3505 0 0 0 0 0 0
3614 tsvector -1 f b i x 0 0 3610 3611 3639 3638 0 0 3688 0
3615 tsquery -1 f b i p 0 0 3612 3613 3641 3640 0 0 0 0
3734 regconfig 4 t b i p 0 0 3736 3737 3738 3739 0 0 0 0
3769 regdictionary 4 t b i p 0 0 3771 3772 3773 3774 0 0 0 0
3802 jsonb -1 f b i x 0 0 3806 3804 3805 3803 0 0 0 6098
3831 anyrange -1 f p d x 0 0 3832 3833 0 0 0 0 0 0
3838 event_trigger 4 t p i p 0 0 3594 3595 0 0 0 0 0 0
3904 int4range -1 f r i x 0 0 3834 3835 3836 3837 0 0 3916 0
3906 numrange -1 f r i x 0 0 3834 3835 3836 3837 0 0 3916 0
3908 tsrange -1 f r d x 0 0 3834 3835 3836 3837 0 0 3916 0
3910 tstzrange -1 f r d x 0 0 3834 3835 3836 3837 0 0 3916 0
3912 daterange -1 f r i x 0 0 3834 3835 3836 3837 0 0 3916 0
3926 int8range -1 f r d x 0 0 3834 3835 3836 3837 0 0 3916 0
4072 jsonpath -1 f b i x 0 0 4001 4003 4002 4004 0 0 0 0
4089 regnamespace 4 t b i p 0 0 4084 4085 4087 4088 0 0 0 0
4096 regrole 4 t b i p 0 0 4098 4092 4094 4095 0 0 0 0
4191 regcollation 4 t b i p 0 0 4193 4194 4196 4197 0 0 0 0
4451 int4multirange -1 f m i x 0 0 4231 4232 4233 4234 0 0 4242 0
4532 nummultirange -1 f m i x 0 0 4231 4232 4233 4234 0 0 4242 0
4533 tsmultirange -1 f m d x 0 0 4231 4232 4233 4234 0 0 4242 0
4534 tstzmultirange -1 f m d x 0 0 4231 4232 4233 4234 0 0 4242 0
4535 datemultirange -1 f m i x 0 0 4231 4232 4233 4234 0 0 4242 0
4536 int8multirange -1 f m d x 0 0 4231 4232 4233 4234 0 0 4242 0
4537 anymultirange -1 f p d x 0 0 4229 4230 0 0 0 0 0 0
4538 anycompatiblemultirange -1 f p d x 0 0 4226 4227 0 0 0 0 0 0
5077 anycompatible 4 t p i p 0 0 5086 5087 0 0 0 0 0 0
5078 anycompatiblearray -1 f p d x 0 0 5088 5089 5090 5091 0 0 0 0
5079 anycompatiblenonarray 4 t p i p 0 0 5092 5093 0 0 0 0 0 0
5080 anycompatiblerange -1 f p d x 0 0 5094 5095 0 0 0 0 0 0
`;

/** The functions that pg_type and pg_am name: OID, name, provolatile, result type, argument types. */
export const SUPPORT_FUNCTIONS: string = `
3 heap_tableam_handler v 269 2281
31 byteaout i 2275 17
33 charout i 2275 18
34 namein i 19 2275
35 nameout i 2275 19
38 int2in i 21 2275
39 int2out i 2275 21
40 int2vectorin i 22 2275
41 int2vectorout i 2275 22
42 int4in i 23 2275
43 int4out i 2275 23
44 regprocin s 24 2275
45 regprocout s 2275 24
46 textin i 25 2275
47 textout i 2275 25
48 tidin i 27 2275
49 tidout i 2275 27
50 xidin i 28 2275
51 xidout i 2275 28
52 cidin i 29 2275
53 cidout i 2275 29
54 oidvectorin i 30 2275
55 oidvectorout i 2275 30
86 pg_ddl_command_in i 32 2275
87 pg_ddl_command_out i 2275 32
88 pg_ddl_command_recv i 32 2281
90 pg_ddl_command_send i 17 32
109 unknownin i 705 2275
110 unknownout i 2275 705
117 point_in i 600 2275
118 point_out i 2275 600
119 lseg_in i 601 2275
120 lseg_out i 2275 601
121 path_in i 602 2275
122 path_out i 2275 602
123 box_in i 603 2275
124 box_out i 2275 603
195 pg_node_tree_in i 194 2275
196 pg_node_tree_out i 2275 194
197 pg_node_tree_recv s 194 2281
198 pg_node_tree_send s 17 194
200 float4in i 700 2275
201 float4out i 2275 700
214 float8in i 701 2275
215 float8out i 2275 701
267 table_am_handler_in i 269 2275
268 table_am_handler_out i 2275 269
321 json_in i 114 2275
322 json_out i 2275 114
323 json_recv i 114 2281
324 json_send i 17 114
326 index_am_handler_in i 325 2275
327 index_am_handler_out i 2275 325
330 bthandler v 325 2281
331 hashhandler v 325 2281
332 gisthandler v 325 2281
333 ginhandler v 325 2281
334 spghandler v 325 2281
335 brinhandler v 325 2281
347 poly_in i 604 2275
348 poly_out i 2275 604
436 macaddr_in i 829 2275
437 macaddr_out i 2275 829
460 int8in i 20 2275
461 int8out i 2275 20
750 array_in s 2277 2275 26 23
751 array_out s 2275 2277
886 cash_in s 790 2275
887 cash_out s 2275 790
910 inet_in i 869 2275
911 inet_out i 2275 869
1031 aclitemin s 1033 2275
1032 aclitemout s 2275 1033
1044 bpcharin i 1042 2275 26 23
1045 bpcharout i 2275 1042
1046 varcharin i 1043 2275 26 23
1047 varcharout i 2275 1043
1084 date_in s 1082 2275
1085 date_out s 2275 1082
1143 time_in s 1083 2275 26 23
1144 time_out i 2275 1083
1150 timestamptz_in s 1184 2275 26 23
1151 timestamptz_out s 2275 1184
1160 interval_in s 1186 2275 26 23
1161 interval_out s 2275 1186
1242 boolin i 16 2275
1243 boolout i 2275 16
1244 byteain i 17 2275
1245 charin i 18 2275
1267 cidr_in i 650 2275
1312 timestamp_in s 1114 2275 26 23
1313 timestamp_out s 2275 1114
1350 timetz_in s 1266 2275 26 23
1351 timetz_out i 2275 1266
1427 cidr_out i 2275 650
1450 circle_in i 718 2275
1451 circle_out i 2275 718
1490 line_in i 628 2275
1491 line_out i 2275 628
1564 bit_in i 1560 2275 26 23
1565 bit_out i 2275 1560
1579 varbit_in i 1562 2275 26 23
1580 varbit_out i 2275 1562
1701 numeric_in i 1700 2275 26 23
1702 numeric_out i 2275 1700
1798 oidin i 26 2275
1799 oidout i 2275 26
2212 regprocedurein s 2202 2275
2213 regprocedureout s 2275 2202
2214 regoperin s 2203 2275
2215 regoperout s 2275 2203
2216 regoperatorin s 2204 2275
2217 regoperatorout s 2275 2204
2218 regclassin s 2205 2275
2219 regclassout s 2275 2205
2220 regtypein s 2206 2275
2221 regtypeout s 2275 2206
2290 record_in s 2249 2275 26 23
2291 record_out s 2275 2249
2292 cstring_in i 2275 2275
2293 cstring_out i 2275 2275
2294 any_in i 2276 2275
2295 any_out i 2275 2276
2296 anyarray_in i 2277 2275
2297 anyarray_out s 2275 2277
2298 void_in i 2278 2275
2299 void_out i 2275 2278
2300 trigger_in i 2279 2275
2301 trigger_out i 2275 2279
2302 language_handler_in i 2280 2275
2303 language_handler_out i 2275 2280
2304 internal_in i 2281 2275
2305 internal_out i 2275 2281
2312 anyelement_in i 2283 2275
2313 anyelement_out i 2275 2283
2400 array_recv s 2277 2281 26 23
2401 array_send s 17 2277
2402 record_recv s 2249 2281 26 23
2403 record_send s 17 2249
2404 int2recv i 21 2281
2405 int2send i 17 21
2406 int4recv i 23 2281
2407 int4send i 17 23
2408 int8recv i 20 2281
2409 int8send i 17 20
2410 int2vectorrecv i 22 2281
2411 int2vectorsend i 17 22
2412 bytearecv i 17 2281
2413 byteasend i 17 17
2414 textrecv s 25 2281
2415 textsend s 17 25
2416 unknownrecv i 705 2281
2417 unknownsend i 17 705
2418 oidrecv i 26 2281
2419 oidsend i 17 26
2420 oidvectorrecv i 30 2281
2421 oidvectorsend i 17 30
2422 namerecv s 19 2281
2423 namesend s 17 19
2424 float4recv i 700 2281
2425 float4send i 17 700
2426 float8recv i 701 2281
2427 float8send i 17 701
2428 point_recv i 600 2281
2429 point_send i 17 600
2430 bpcharrecv s 1042 2281 26 23
2431 bpcharsend s 17 1042
2432 varcharrecv s 1043 2281 26 23
2433 varcharsend s 17 1043
2434 charrecv i 18 2281
2435 charsend i 17 18
2436 boolrecv i 16 2281
2437 boolsend i 17 16
2438 tidrecv i 27 2281
2439 tidsend i 17 27
2440 xidrecv i 28 2281
2441 xidsend i 17 28
2442 cidrecv i 29 2281
2443 cidsend i 17 29
2444 regprocrecv i 24 2281
2445 regprocsend i 17 24
2446 regprocedurerecv i 2202 2281
2447 regproceduresend i 17 2202
2448 regoperrecv i 2203 2281
2449 regopersend i 17 2203
2450 regoperatorrecv i 2204 2281
2451 regoperatorsend i 17 2204
2452 regclassrecv i 2205 2281
2453 regclasssend i 17 2205
2454 regtyperecv i 2206 2281
2455 regtypesend i 17 2206
2456 bit_recv i 1560 2281 26 23
2457 bit_send i 17 1560
2458 varbit_recv i 1562 2281 26 23
2459 varbit_send i 17 1562
2460 numeric_recv i 1700 2281 26 23
2461 numeric_send i 17 1700
2468 date_recv i 1082 2281
2469 date_send i 17 1082
2470 time_recv i 1083 2281 26 23
2471 time_send i 17 1083
2472 timetz_recv i 1266 2281 26 23
2473 timetz_send i 17 1266
2474 timestamp_recv i 1114 2281 26 23
2475 timestamp_send i 17 1114
2476 timestamptz_recv i 1184 2281 26 23
2477 timestamptz_send i 17 1184
2478 interval_recv i 1186 2281 26 23
2479 interval_send i 17 1186
2480 lseg_recv i 601 2281
2481 lseg_send i 17 601
2482 path_recv i 602 2281
2483 path_send i 17 602
2484 box_recv i 603 2281
2485 box_send i 17 603
2486 poly_recv i 604 2281
2487 poly_send i 17 604
2488 line_recv i 628 2281
2489 line_send i 17 628
2490 circle_recv i 718 2281
2491 circle_send i 17 718
2492 cash_recv i 790 2281
2493 cash_send i 17 790
2494 macaddr_recv i 829 2281
2495 macaddr_send i 17 829
2496 inet_recv i 869 2281
2497 inet_send i 17 869
2498 cidr_recv i 650 2281
2499 cidr_send i 17 650
2500 cstring_recv s 2275 2281
2501 cstring_send s 17 2275
2502 anyarray_recv s 2277 2281
2503 anyarray_send s 17 2277
2597 domain_in s 2276 2275 26 23
2598 domain_recv s 2276 2281 26 23
2777 anynonarray_in i 2776 2275
2778 anynonarray_out i 2275 2776
2893 xml_in s 142 2275
2894 xml_out i 2275 142
2898 xml_recv s 142 2281
2899 xml_send s 17 142
2902 varbittypmodin i 23 1263
2903 intervaltypmodin i 23 1263
2904 intervaltypmodout i 2275 23
2905 timestamptypmodin i 23 1263
2906 timestamptypmodout i 2275 23
2907 timestamptztypmodin i 23 1263
2908 timestamptztypmodout i 2275 23
2909 timetypmodin i 23 1263
2910 timetypmodout i 2275 23
2911 timetztypmodin i 23 1263
2912 timetztypmodout i 2275 23
2913 bpchartypmodin i 23 1263
2914 bpchartypmodout i 2275 23
2915 varchartypmodin i 23 1263
2916 varchartypmodout i 2275 23
2917 numerictypmodin i 23 1263
2918 numerictypmodout i 2275 23
2919 bittypmodin i 23 1263
2920 bittypmodout i 2275 23
2921 varbittypmodout i 2275 23
2952 uuid_in i 2950 2275
2953 uuid_out i 2275 2950
2961 uuid_recv i 2950 2281
2962 uuid_send i 17 2950
3116 fdw_handler_in i 3115 2275
3117 fdw_handler_out i 2275 3115
3120 void_recv i 2278 2281
3121 void_send i 17 2278
3229 pg_lsn_in i 3220 2275
3230 pg_lsn_out i 2275 3220
3238 pg_lsn_recv i 3220 2281
3239 pg_lsn_send i 17 3220
3311 tsm_handler_in i 3310 2275
3312 tsm_handler_out i 2275 3310
3446 macaddr8_recv i 774 2281
3447 macaddr8_send i 17 774
3504 anyenum_in i 3500 2275
3505 anyenum_out s 2275 3500
3506 enum_in s 3500 2275 26
3507 enum_out s 2275 3500
3532 enum_recv s 3500 2281 26
3533 enum_send s 17 3500
3594 event_trigger_in i 3838 2275
3595 event_trigger_out i 2275 3838
3610 tsvectorin i 3614 2275
3611 tsvectorout i 2275 3614
3612 tsqueryin i 3615 2275
3613 tsqueryout i 2275 3615
3638 tsvectorsend i 17 3614
3639 tsvectorrecv i 3614 2281
3640 tsquerysend i 17 3615
3641 tsqueryrecv i 3615 2281
3688 ts_typanalyze s 16 2281
3736 regconfigin s 3734 2275
3737 regconfigout s 2275 3734
3738 regconfigrecv i 3734 2281
3739 regconfigsend i 17 3734
3771 regdictionaryin s 3769 2275
3772 regdictionaryout s 2275 3769
3773 regdictionaryrecv i 3769 2281
3774 regdictionarysend i 17 3769
3803 jsonb_send i 17 3802
3804 jsonb_out i 2275 3802
3805 jsonb_recv i 3802 2281
3806 jsonb_in i 3802 2275
3816 array_typanalyze s 16 2281
3832 anyrange_in s 3831 2275 26 23
3833 anyrange_out s 2275 3831
3834 range_in s 3831 2275 26 23
3835 range_out s 2275 3831
3836 range_recv s 3831 2281 26 23
3837 range_send s 17 3831
3916 range_typanalyze s 16 2281
4001 jsonpath_in i 4072 2275
4002 jsonpath_recv i 4072 2281
4003 jsonpath_out i 2275 4072
4004 jsonpath_send i 17 4072
4084 regnamespacein s 4089 2275
4085 regnamespaceout s 2275 4089
4087 regnamespacerecv i 4089 2281
4088 regnamespacesend i 17 4089
4092 regroleout s 2275 4096
4094 regrolerecv i 4096 2281
4095 regrolesend i 17 4096
4098 regrolein s 4096 2275
4110 macaddr8_in i 774 2275
4111 macaddr8_out i 2275 774
4193 regcollationin s 4191 2275
4194 regcollationout s 2275 4191
4196 regcollationrecv i 4191 2281
4197 regcollationsend i 17 4191
4226 anycompatiblemultirange_in s 4538 2275 26 23
4227 anycompatiblemultirange_out s 2275 4538
4229 anymultirange_in s 4537 2275 26 23
4230 anymultirange_out s 2275 4537
4231 multirange_in s 4537 2275 26 23
4232 multirange_out s 2275 4537
4233 multirange_recv s 4537 2281 26 23
4234 multirange_send s 17 4537
4242 multirange_typanalyze s 16 2281
5086 anycompatible_in i 5077 2275
5087 anycompatible_out i 2275 5077
5088 anycompatiblearray_in i 5078 2275
5089 anycompatiblearray_out s 2275 5078
5090 anycompatiblearray_recv s 5078 2281
5091 anycompatiblearray_send s 17 5078
5092 anycompatiblenonarray_in i 5079 2275
5093 anycompatiblenonarray_out i 2275 5079
5094 anycompatiblerange_in s 5080 2275 26 23
5095 anycompatiblerange_out s 2275 5080
6098 jsonb_subscript_handler i 2281 2281
6179 array_subscript_handler i 2281 2281
6180 raw_array_subscript_handler i 2281 2281
`;

/** Extension, OID, name, access method, input type, opcdefault, family OID and name, then its commutative operators. */
export const OPERATOR_CLASSES: string = `
pg_catalog 1978 int4_ops btree int4 t 1976 integer_ops =
pg_catalog 1979 int2_ops btree int2 t 1976 integer_ops =
pg_catalog 1981 oid_ops btree oid t 1989 oid_ops =
pg_catalog 3122 date_ops btree date t 434 datetime_ops =
pg_catalog 3123 float8_ops btree float8 t 1970 float_ops =
pg_catalog 3124 int8_ops btree int8 t 1976 integer_ops =
pg_catalog 3125 numeric_ops btree numeric t 1988 numeric_ops =
pg_catalog 3126 text_ops btree text t 1994 text_ops =
pg_catalog 3127 timestamptz_ops btree timestamptz t 434 datetime_ops =
pg_catalog 3128 timestamp_ops btree timestamp t 434 datetime_ops =
pg_catalog 4217 text_pattern_ops btree text f 2095 text_pattern_ops =
pg_catalog 4218 varchar_pattern_ops btree text f 2095 text_pattern_ops =
pg_catalog 4219 bpchar_pattern_ops btree bpchar f 2097 bpchar_pattern_ops =
pg_catalog 10000 array_ops btree anyarray t 397 array_ops =
pg_catalog 10001 array_ops hash anyarray t 627 array_ops =
pg_catalog 10002 bit_ops btree bit t 423 bit_ops =
pg_catalog 10003 bool_ops btree bool t 424 bool_ops =
pg_catalog 10004 bpchar_ops btree bpchar t 426 bpchar_ops =
pg_catalog 10005 bpchar_ops hash bpchar t 427 bpchar_ops =
pg_catalog 10006 bytea_ops btree bytea t 428 bytea_ops =
pg_catalog 10007 char_ops btree char t 429 char_ops =
pg_catalog 10008 char_ops hash char t 431 char_ops =
pg_catalog 10009 cidr_ops btree inet f 1974 network_ops =
pg_catalog 10010 cidr_ops hash inet f 1975 network_ops =
pg_catalog 10011 date_ops hash date t 435 date_ops =
pg_catalog 10012 float4_ops btree float4 t 1970 float_ops =
pg_catalog 10013 float4_ops hash float4 t 1971 float_ops =
pg_catalog 10014 float8_ops hash float8 t 1971 float_ops =
pg_catalog 10015 inet_ops btree inet t 1974 network_ops =
pg_catalog 10016 inet_ops hash inet t 1975 network_ops =
pg_catalog 10017 inet_ops gist inet f 3550 network_ops && <> =
pg_catalog 10018 inet_ops spgist inet t 3794 network_ops && <> =
pg_catalog 10019 int2_ops hash int2 t 1977 integer_ops =
pg_catalog 10020 int4_ops hash int4 t 1977 integer_ops =
pg_catalog 10021 int8_ops hash int8 t 1977 integer_ops =
pg_catalog 10022 interval_ops btree interval t 1982 interval_ops =
pg_catalog 10023 interval_ops hash interval t 1983 interval_ops =
pg_catalog 10024 macaddr_ops btree macaddr t 1984 macaddr_ops =
pg_catalog 10025 macaddr_ops hash macaddr t 1985 macaddr_ops =
pg_catalog 10026 macaddr8_ops btree macaddr8 t 3371 macaddr8_ops =
pg_catalog 10027 macaddr8_ops hash macaddr8 t 3372 macaddr8_ops =
pg_catalog 10028 name_ops btree name t 1994 text_ops =
pg_catalog 10029 name_ops hash name t 1995 text_ops =
pg_catalog 10030 numeric_ops hash numeric t 1998 numeric_ops =
pg_catalog 10031 oid_ops hash oid t 1990 oid_ops =
pg_catalog 10032 oidvector_ops btree oidvector t 1991 oidvector_ops =
pg_catalog 10033 oidvector_ops hash oidvector t 1992 oidvector_ops =
pg_catalog 10034 record_ops btree record t 2994 record_ops =
pg_catalog 10035 record_ops hash record t 6194 record_ops =
pg_catalog 10036 record_image_ops btree record f 3194 record_image_ops *=
pg_catalog 10037 text_ops hash text t 1995 text_ops =
pg_catalog 10038 time_ops btree time t 1996 time_ops =
pg_catalog 10039 time_ops hash time t 1997 time_ops =
pg_catalog 10040 timestamptz_ops hash timestamptz t 1999 timestamptz_ops =
pg_catalog 10041 timetz_ops btree timetz t 2000 timetz_ops =
pg_catalog 10042 timetz_ops hash timetz t 2001 timetz_ops =
pg_catalog 10043 varbit_ops btree varbit t 2002 varbit_ops =
pg_catalog 10044 varchar_ops btree text f 1994 text_ops =
pg_catalog 10045 varchar_ops hash text f 1995 text_ops =
pg_catalog 10046 timestamp_ops hash timestamp t 2040 timestamp_ops =
pg_catalog 10047 money_ops btree money t 2099 money_ops =
pg_catalog 10048 bool_ops hash bool t 2222 bool_ops =
pg_catalog 10049 bytea_ops hash bytea t 2223 bytea_ops =
pg_catalog 10050 tid_ops btree tid t 2789 tid_ops =
pg_catalog 10051 xid_ops hash xid t 2225 xid_ops =
pg_catalog 10054 cid_ops hash cid t 2226 cid_ops =
pg_catalog 10055 tid_ops hash tid t 2227 tid_ops =
pg_catalog 10056 text_pattern_ops hash text f 2229 text_pattern_ops =
pg_catalog 10057 varchar_pattern_ops hash text f 2229 text_pattern_ops =
pg_catalog 10058 bpchar_pattern_ops hash bpchar f 2231 bpchar_pattern_ops =
pg_catalog 10059 aclitem_ops hash aclitem t 2235 aclitem_ops =
pg_catalog 10060 box_ops gist box t 2593 box_ops && ~=
pg_catalog 10061 point_ops gist point t 1029 point_ops ~=
pg_catalog 10062 poly_ops gist polygon t 2594 poly_ops && ~=
pg_catalog 10063 circle_ops gist circle t 2595 circle_ops && ~=
pg_catalog 10064 array_ops gin anyarray t 2745 array_ops && =
pg_catalog 10065 uuid_ops btree uuid t 2968 uuid_ops =
pg_catalog 10066 uuid_ops hash uuid t 2969 uuid_ops =
pg_catalog 10067 pg_lsn_ops btree pg_lsn t 3253 pg_lsn_ops =
pg_catalog 10068 pg_lsn_ops hash pg_lsn t 3254 pg_lsn_ops =
pg_catalog 10069 enum_ops btree anyenum t 3522 enum_ops =
pg_catalog 10070 enum_ops hash anyenum t 3523 enum_ops =
pg_catalog 10071 tsvector_ops btree tsvector t 3626 tsvector_ops =
pg_catalog 10072 tsvector_ops gist tsvector t 3655 tsvector_ops
pg_catalog 10073 tsvector_ops gin tsvector t 3659 tsvector_ops
pg_catalog 10074 tsquery_ops btree tsquery t 3683 tsquery_ops =
pg_catalog 10075 tsquery_ops gist tsquery t 3702 tsquery_ops
pg_catalog 10076 range_ops btree anyrange t 3901 range_ops =
pg_catalog 10077 range_ops hash anyrange t 3903 range_ops =
pg_catalog 10078 range_ops gist anyrange t 3919 range_ops && -|- =
pg_catalog 10079 range_ops spgist anyrange t 3474 range_ops && -|- =
pg_catalog 10080 multirange_ops btree anymultirange t 4199 multirange_ops =
pg_catalog 10081 multirange_ops hash anymultirange t 4225 multirange_ops =
pg_catalog 10082 multirange_ops gist anymultirange t 6158 multirange_ops && -|- =
pg_catalog 10083 box_ops spgist box t 5000 box_ops && ~=
pg_catalog 10084 quad_point_ops spgist point t 4015 quad_point_ops ~=
pg_catalog 10085 kd_point_ops spgist point f 4016 kd_point_ops ~=
pg_catalog 10086 text_ops spgist text t 4017 text_ops =
pg_catalog 10087 poly_ops spgist polygon t 5008 poly_ops && ~=
pg_catalog 10088 jsonb_ops btree jsonb t 4033 jsonb_ops =
pg_catalog 10089 jsonb_ops hash jsonb t 4034 jsonb_ops =
pg_catalog 10090 jsonb_ops gin jsonb t 4036 jsonb_ops
pg_catalog 10091 jsonb_path_ops gin jsonb f 4037 jsonb_path_ops
pg_catalog 10092 bytea_minmax_ops brin bytea t 4064 bytea_minmax_ops =
pg_catalog 10093 bytea_bloom_ops brin bytea f 4578 bytea_bloom_ops =
pg_catalog 10094 char_minmax_ops brin char t 4062 char_minmax_ops =
pg_catalog 10095 char_bloom_ops brin char f 4577 char_bloom_ops =
pg_catalog 10096 name_minmax_ops brin name t 4065 name_minmax_ops =
pg_catalog 10097 name_bloom_ops brin name f 4579 name_bloom_ops =
pg_catalog 10098 int8_minmax_ops brin int8 t 4054 integer_minmax_ops =
pg_catalog 10099 int8_minmax_multi_ops brin int8 f 4602 integer_minmax_multi_ops =
pg_catalog 10100 int8_bloom_ops brin int8 f 4572 integer_bloom_ops =
pg_catalog 10101 int2_minmax_ops brin int2 t 4054 integer_minmax_ops =
pg_catalog 10102 int2_minmax_multi_ops brin int2 f 4602 integer_minmax_multi_ops =
pg_catalog 10103 int2_bloom_ops brin int2 f 4572 integer_bloom_ops =
pg_catalog 10104 int4_minmax_ops brin int4 t 4054 integer_minmax_ops =
pg_catalog 10105 int4_minmax_multi_ops brin int4 f 4602 integer_minmax_multi_ops =
pg_catalog 10106 int4_bloom_ops brin int4 f 4572 integer_bloom_ops =
pg_catalog 10107 text_minmax_ops brin text t 4056 text_minmax_ops =
pg_catalog 10108 text_bloom_ops brin text f 4573 text_bloom_ops =
pg_catalog 10109 oid_minmax_ops brin oid t 4068 oid_minmax_ops =
pg_catalog 10110 oid_minmax_multi_ops brin oid f 4606 oid_minmax_multi_ops =
pg_catalog 10111 oid_bloom_ops brin oid f 4580 oid_bloom_ops =
pg_catalog 10112 tid_minmax_ops brin tid t 4069 tid_minmax_ops =
pg_catalog 10113 tid_bloom_ops brin tid f 4581 tid_bloom_ops =
pg_catalog 10114 tid_minmax_multi_ops brin tid f 4607 tid_minmax_multi_ops =
pg_catalog 10115 float4_minmax_ops brin float4 t 4070 float_minmax_ops =
pg_catalog 10116 float4_minmax_multi_ops brin float4 f 4608 float_minmax_multi_ops =
pg_catalog 10117 float4_bloom_ops brin float4 f 4582 float_bloom_ops =
pg_catalog 10118 float8_minmax_ops brin float8 t 4070 float_minmax_ops =
pg_catalog 10119 float8_minmax_multi_ops brin float8 f 4608 float_minmax_multi_ops =
pg_catalog 10120 float8_bloom_ops brin float8 f 4582 float_bloom_ops =
pg_catalog 10121 macaddr_minmax_ops brin macaddr t 4074 macaddr_minmax_ops =
pg_catalog 10122 macaddr_minmax_multi_ops brin macaddr f 4609 macaddr_minmax_multi_ops =
pg_catalog 10123 macaddr_bloom_ops brin macaddr f 4583 macaddr_bloom_ops =
pg_catalog 10124 macaddr8_minmax_ops brin macaddr8 t 4109 macaddr8_minmax_ops =
pg_catalog 10125 macaddr8_minmax_multi_ops brin macaddr8 f 4610 macaddr8_minmax_multi_ops =
pg_catalog 10126 macaddr8_bloom_ops brin macaddr8 f 4584 macaddr8_bloom_ops =
pg_catalog 10127 inet_minmax_ops brin inet f 4075 network_minmax_ops =
pg_catalog 10128 inet_minmax_multi_ops brin inet f 4611 network_minmax_multi_ops =
pg_catalog 10129 inet_bloom_ops brin inet f 4585 network_bloom_ops =
pg_catalog 10130 inet_inclusion_ops brin inet t 4102 network_inclusion_ops && =
pg_catalog 10131 bpchar_minmax_ops brin bpchar t 4076 bpchar_minmax_ops =
pg_catalog 10132 bpchar_bloom_ops brin bpchar f 4586 bpchar_bloom_ops =
pg_catalog 10133 time_minmax_ops brin time t 4077 time_minmax_ops =
pg_catalog 10134 time_minmax_multi_ops brin time f 4612 time_minmax_multi_ops =
pg_catalog 10135 time_bloom_ops brin time f 4587 time_bloom_ops =
pg_catalog 10136 date_minmax_ops brin date t 4059 datetime_minmax_ops =
pg_catalog 10137 date_minmax_multi_ops brin date f 4605 datetime_minmax_multi_ops =
pg_catalog 10138 date_bloom_ops brin date f 4576 datetime_bloom_ops =
pg_catalog 10139 timestamp_minmax_ops brin timestamp t 4059 datetime_minmax_ops =
pg_catalog 10140 timestamp_minmax_multi_ops brin timestamp f 4605 datetime_minmax_multi_ops =
pg_catalog 10141 timestamp_bloom_ops brin timestamp f 4576 datetime_bloom_ops =
pg_catalog 10142 timestamptz_minmax_ops brin timestamptz t 4059 datetime_minmax_ops =
pg_catalog 10143 timestamptz_minmax_multi_ops brin timestamptz f 4605 datetime_minmax_multi_ops =
pg_catalog 10144 timestamptz_bloom_ops brin timestamptz f 4576 datetime_bloom_ops =
pg_catalog 10145 interval_minmax_ops brin interval t 4078 interval_minmax_ops =
pg_catalog 10146 interval_minmax_multi_ops brin interval f 4613 interval_minmax_multi_ops =
pg_catalog 10147 interval_bloom_ops brin interval f 4588 interval_bloom_ops =
pg_catalog 10148 timetz_minmax_ops brin timetz t 4058 timetz_minmax_ops =
pg_catalog 10149 timetz_minmax_multi_ops brin timetz f 4604 timetz_minmax_multi_ops =
pg_catalog 10150 timetz_bloom_ops brin timetz f 4575 timetz_bloom_ops =
pg_catalog 10151 bit_minmax_ops brin bit t 4079 bit_minmax_ops =
pg_catalog 10152 varbit_minmax_ops brin varbit t 4080 varbit_minmax_ops =
pg_catalog 10153 numeric_minmax_ops brin numeric t 4055 numeric_minmax_ops =
pg_catalog 10154 numeric_minmax_multi_ops brin numeric f 4603 numeric_minmax_multi_ops =
pg_catalog 10155 numeric_bloom_ops brin numeric f 4574 numeric_bloom_ops =
pg_catalog 10156 uuid_minmax_ops brin uuid t 4081 uuid_minmax_ops =
pg_catalog 10157 uuid_minmax_multi_ops brin uuid f 4614 uuid_minmax_multi_ops =
pg_catalog 10158 uuid_bloom_ops brin uuid f 4589 uuid_bloom_ops =
pg_catalog 10159 range_inclusion_ops brin anyrange t 4103 range_inclusion_ops && -|- =
pg_catalog 10160 pg_lsn_minmax_ops brin pg_lsn t 4082 pg_lsn_minmax_ops =
pg_catalog 10161 pg_lsn_minmax_multi_ops brin pg_lsn f 4615 pg_lsn_minmax_multi_ops =
pg_catalog 10162 pg_lsn_bloom_ops brin pg_lsn f 4590 pg_lsn_bloom_ops =
pg_catalog 10163 box_inclusion_ops brin box t 4104 box_inclusion_ops && ~=
btree_gin 0 int2_ops gin int2 t 0 int2_ops =
btree_gin 0 int4_ops gin int4 t 0 int4_ops =
btree_gin 0 int8_ops gin int8 t 0 int8_ops =
btree_gin 0 float4_ops gin float4 t 0 float4_ops =
btree_gin 0 float8_ops gin float8 t 0 float8_ops =
btree_gin 0 money_ops gin money t 0 money_ops =
btree_gin 0 oid_ops gin oid t 0 oid_ops =
btree_gin 0 timestamp_ops gin timestamp t 0 timestamp_ops =
btree_gin 0 timestamptz_ops gin timestamptz t 0 timestamptz_ops =
btree_gin 0 time_ops gin time t 0 time_ops =
btree_gin 0 timetz_ops gin timetz t 0 timetz_ops =
btree_gin 0 date_ops gin date t 0 date_ops =
btree_gin 0 interval_ops gin interval t 0 interval_ops =
btree_gin 0 macaddr_ops gin macaddr t 0 macaddr_ops =
btree_gin 0 inet_ops gin inet t 0 inet_ops =
btree_gin 0 cidr_ops gin cidr t 0 cidr_ops =
btree_gin 0 text_ops gin text t 0 text_ops =
btree_gin 0 varchar_ops gin varchar t 0 varchar_ops =
btree_gin 0 char_ops gin char t 0 char_ops =
btree_gin 0 bytea_ops gin bytea t 0 bytea_ops =
btree_gin 0 bit_ops gin bit t 0 bit_ops =
btree_gin 0 varbit_ops gin varbit t 0 varbit_ops =
btree_gin 0 numeric_ops gin numeric t 0 numeric_ops =
btree_gin 0 macaddr8_ops gin macaddr8 t 0 macaddr8_ops =
btree_gin 0 enum_ops gin anyenum t 0 enum_ops =
btree_gin 0 uuid_ops gin uuid t 0 uuid_ops =
btree_gin 0 name_ops gin name t 0 name_ops =
btree_gin 0 bool_ops gin bool t 0 bool_ops =
btree_gin 0 bpchar_ops gin bpchar t 0 bpchar_ops =
btree_gist 0 gist_oid_ops gist oid t 0 gist_oid_ops <> =
btree_gist 0 gist_int2_ops gist int2 t 0 gist_int2_ops <> =
btree_gist 0 gist_int4_ops gist int4 t 0 gist_int4_ops <> =
btree_gist 0 gist_int8_ops gist int8 t 0 gist_int8_ops <> =
btree_gist 0 gist_float4_ops gist float4 t 0 gist_float4_ops <> =
btree_gist 0 gist_float8_ops gist float8 t 0 gist_float8_ops <> =
btree_gist 0 gist_timestamp_ops gist timestamp t 0 gist_timestamp_ops <> =
btree_gist 0 gist_timestamptz_ops gist timestamptz t 0 gist_timestamptz_ops <> =
btree_gist 0 gist_time_ops gist time t 0 gist_time_ops <> =
btree_gist 0 gist_timetz_ops gist timetz t 0 gist_timetz_ops <> =
btree_gist 0 gist_date_ops gist date t 0 gist_date_ops <> =
btree_gist 0 gist_interval_ops gist interval t 0 gist_interval_ops <> =
btree_gist 0 gist_cash_ops gist money t 0 gist_cash_ops <> =
btree_gist 0 gist_macaddr_ops gist macaddr t 0 gist_macaddr_ops <> =
btree_gist 0 gist_text_ops gist text t 0 gist_text_ops <> =
btree_gist 0 gist_bpchar_ops gist bpchar t 0 gist_bpchar_ops <> =
btree_gist 0 gist_bytea_ops gist bytea t 0 gist_bytea_ops <> =
btree_gist 0 gist_numeric_ops gist numeric t 0 gist_numeric_ops <> =
btree_gist 0 gist_bit_ops gist bit t 0 gist_bit_ops <> =
btree_gist 0 gist_vbit_ops gist varbit t 0 gist_vbit_ops <> =
btree_gist 0 gist_inet_ops gist inet t 0 gist_inet_ops <> =
btree_gist 0 gist_cidr_ops gist cidr t 0 gist_cidr_ops <> =
btree_gist 0 gist_uuid_ops gist uuid t 0 gist_uuid_ops <> =
btree_gist 0 gist_macaddr8_ops gist macaddr8 t 0 gist_macaddr8_ops <> =
btree_gist 0 gist_enum_ops gist anyenum t 0 gist_enum_ops <> =
btree_gist 0 gist_bool_ops gist bool t 0 gist_bool_ops <> =
citext 0 citext_ops btree citext t 0 citext_ops =
citext 0 citext_ops hash citext t 0 citext_ops =
citext 0 citext_pattern_ops btree citext f 0 citext_pattern_ops =
pg_trgm 0 gist_trgm_ops gist text f 0 gist_trgm_ops % =
pg_trgm 0 gin_trgm_ops gin text f 0 gin_trgm_ops % =
`;
