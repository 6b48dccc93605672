SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA notes;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE notes.uris (
    uri text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    nodes bigint NOT NULL
);
CREATE SEQUENCE notes.document_ids
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE notes.document_ids OWNED BY notes.uris.id;
CREATE TABLE notes.segments (
    segment bigint NOT NULL,
    format integer NOT NULL,
    nodes bigint NOT NULL,
    documents bigint NOT NULL,
    first_document bigint NOT NULL,
    last_document bigint NOT NULL,
    bytes bigint NOT NULL,
    summary_bytes bigint NOT NULL,
    summary_hash bigint NOT NULL
);
CREATE VIEW notes.documents AS
 SELECT uris.uri,
    xmlrox.document_content('notes.segments'::regclass, uris.id) AS content,
    uris.nodes,
    uris.id
   FROM ONLY notes.uris
  WHERE xmlrox.check_documents_view('notes.segments'::regclass);
CREATE TABLE notes.list_blocks (
    segment bigint NOT NULL,
    first bigint NOT NULL,
    stream integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY notes.list_blocks ALTER COLUMN data SET STATISTICS 0;
ALTER TABLE ONLY notes.list_blocks ALTER COLUMN data SET STORAGE PLAIN;
CREATE TABLE notes.node_blocks (
    segment bigint NOT NULL,
    first bigint NOT NULL,
    stream integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY notes.node_blocks ALTER COLUMN data SET STATISTICS 0;
ALTER TABLE ONLY notes.node_blocks ALTER COLUMN data SET STORAGE PLAIN;
CREATE VIEW notes.nodes AS
 SELECT nodes.uri,
    nodes.node,
    nodes.pre,
    nodes.post,
    nodes.level,
    nodes.kind,
    nodes.namespace,
    nodes.name,
    nodes.value
   FROM xmlrox.nodes('notes.segments'::regclass) nodes(uri, node, pre, post, level, kind, namespace, name, value);
CREATE SEQUENCE notes.segment_numbers
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE notes.segment_numbers OWNED BY notes.segments.segment;
CREATE TABLE notes.summary_blocks (
    segment bigint NOT NULL,
    first bigint NOT NULL,
    stream integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY notes.summary_blocks ALTER COLUMN data SET STATISTICS 0;
ALTER TABLE ONLY notes.summary_blocks ALTER COLUMN data SET STORAGE PLAIN;
CREATE TABLE notes.text_blocks (
    segment bigint NOT NULL,
    first bigint NOT NULL,
    stream integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY notes.text_blocks ALTER COLUMN data SET STATISTICS 0;
ALTER TABLE ONLY notes.text_blocks ALTER COLUMN data SET STORAGE PLAIN;
CREATE TABLE notes.tombstones (
    id bigint NOT NULL,
    nodes bigint NOT NULL
);
CREATE TABLE notes.value_blocks (
    segment bigint NOT NULL,
    first bigint NOT NULL,
    stream integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY notes.value_blocks ALTER COLUMN data SET STATISTICS 0;
ALTER TABLE ONLY notes.value_blocks ALTER COLUMN data SET STORAGE PLAIN;
CREATE TABLE public.hashed (
    node xmlrox.node
);
CREATE VIEW public.on_collection AS
 SELECT x.uri,
    x.node,
    x.value,
    x.xml,
    q.value AS total,
    xmlrox.value('notes'::text, '//to'::text) AS first,
    xmlrox."exists"('notes'::text, '//to'::text) AS found,
    r.n
   FROM xmlrox.xpath('notes'::text, '//to'::text) x(uri, node, value, xml),
    xmlrox.xquery('notes'::text, 'sum(//@n)'::text) q(uri, node, value, xml),
    xmlrox.rows('notes'::text, '/note[@n = $n]'::text, ARRAY['@n'::text], variables => '{"n": 3}'::jsonb) r(n integer);
CREATE TABLE public.sorted (
    node xmlrox.node NOT NULL
);
CREATE VIEW public.on_nodes AS
 SELECT x.value,
    q.value AS upper,
    xmlrox.value(s.node, 'name()'::text) AS name,
    r.n,
    xmlrox.is_parent(x.node, s.node) AS is_parent,
    xmlrox.is_ancestor(s.node, x.node) AS is_ancestor
   FROM public.sorted s,
    LATERAL xmlrox.xpath(s.node, '..'::text) x(uri, node, value, xml),
    LATERAL xmlrox.xquery(s.node, 'upper-case(.)'::text) q(uri, node, value, xml),
    LATERAL xmlrox.rows(s.node, '..'::text, ARRAY['@n'::text]) r(n integer)
  WHERE xmlrox."exists"(s.node, 'self::to'::text);
CREATE VIEW public.on_upkeep AS
 SELECT c.name,
    c.documents,
    c.nodes,
    p.path,
    p.leaves,
    (xmlrox.verify('notes'::text))::text AS verify,
    ( SELECT count(*) AS count
           FROM notes.nodes) AS rows
   FROM ( SELECT collections.name,
            collections.documents,
            collections.nodes,
            collections.bytes,
            collections.segments,
            collections.deleted_documents
           FROM xmlrox.collections) c,
    ( SELECT paths.path,
            paths.nodes,
            paths.documents,
            paths.leaves,
            paths.numbers,
            paths.minimum,
            paths.maximum,
            paths.distinct_values,
            paths.frequent_values,
            paths.frequent_nodes,
            paths.frequent_documents,
            paths.histogram
           FROM xmlrox.paths('notes'::text) paths(path, nodes, documents, leaves, numbers, minimum, maximum, distinct_values, frequent_values, frequent_nodes, frequent_documents, histogram)) p
  WHERE (c.name = 'notes'::text);
CREATE TABLE public.orders (
    id integer NOT NULL,
    body xml,
    customer text GENERATED ALWAYS AS (xmlrox.value(body, '/order/@by'::text)) STORED,
    is_large boolean GENERATED ALWAYS AS (xmlrox."exists"(body, '//line[@price > 45]'::text)) STORED
);
CREATE VIEW public.on_values AS
 SELECT orders.id,
    x.xml,
    q.value,
    r.price,
    plain.value AS plain
   FROM public.orders,
    LATERAL xmlrox.xpath(orders.body, '//line'::text) x(uri, node, value, xml),
    LATERAL xmlrox.xquery(orders.body, '//@price * 2'::text) q(uri, node, value, xml),
    LATERAL xmlrox.rows(orders.body, '//line'::text, ARRAY['@price'::text]) r(price numeric),
    xmlrox.xquery('1 + 1'::text) plain(uri, node, value, xml)
  WHERE (orders.id < 3);
CREATE VIEW public.on_writes AS
 SELECT (xmlrox.create_collection('made'::text))::text AS created,
    ((xmlrox.load('made'::text, 'text'::text, '<t/>'::text) + xmlrox.load('made'::text, 'xml'::text, '<x/>'::xml)) + xmlrox.load('made'::text, 'bytes'::text, '\x3c622f3e'::bytea)) AS loaded,
        CASE
            WHEN (random() > (1)::double precision) THEN (xmlrox.load_file('made'::text, '/'::text) + xmlrox.load_object('made'::text, 'o'::text, (0)::oid))
            ELSE NULL::bigint
        END AS unused,
    (xmlrox.compact('made'::text))::text AS compacted,
    (xmlrox.advance_sequences('made'::text))::text AS advanced,
    (xmlrox.drop_collection('made'::text))::text AS dropped;
COPY notes.list_blocks (segment, first, stream, data) FROM stdin;
\.
COPY notes.node_blocks (segment, first, stream, data) FROM stdin;
1	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460200000002240000000000000000
2	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460200000002240000000000000000
3	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460200000002240000000000000000
4	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460200000002240000000000000000
5	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460200000002240000000000000000
6	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460200000002240000000000000000
7	0	0	\\x0500050000000000020000000000000000000001020304040380018100010102010000000000000388460500000002240000000000000000
\.
COPY notes.segments (segment, format, nodes, documents, first_document, last_document, bytes, summary_bytes, summary_hash) FROM stdin;
1	1	5	1	1	1	195	135	-1802856019484457626
2	1	5	1	2	2	195	135	-1032702856290813796
3	1	5	1	3	3	195	135	-5013469897089264306
4	1	5	1	4	4	195	135	-1092063026392752802
5	1	5	1	5	5	195	135	-4716614370053498309
6	1	5	1	6	6	195	135	-6256760231711993086
7	1	5	1	7	7	198	135	-5596341881519392938
\.
COPY notes.summary_blocks (segment, first, stream, data) FROM stdin;
1	0	0	\\x000804a03f0001050100010501010500020218040000000000046e6f7465000000016e00000002746f000003130301010000000002020000000001030000000004450500000100010000000001000001010101010000000201010201010102000101000000000000f03f000000000000f03f010102030101010300010003030001010104000000
2	0	0	\\x000804a03f0001050100010501020500020218040000000000046e6f7465000000016e00000002746f00000313030101000000000202000000000103000000000445050000010001000000000100000101010101000000020101020101010200010100000000000000400000000000000040010102030101010300010003030001010104000000
3	0	0	\\x000804a03f0001050100010501030500020218040000000000046e6f7465000000016e00000002746f00000313030101000000000202000000000103000000000445050000010001000000000100000101010101000000020101020101010200010100000000000008400000000000000840010102030101010300010003030001010104000000
4	0	0	\\x000804a03f0001050100010501040500020218040000000000046e6f7465000000016e00000002746f00000313030101000000000202000000000103000000000445050000010001000000000100000101010101000000020101020101010200010100000000000010400000000000001040010102030101010300010003030001010104000000
5	0	0	\\x000804a03f0001050100010501050500020218040000000000046e6f7465000000016e00000002746f00000313030101000000000202000000000103000000000445050000010001000000000100000101010101000000020101020101010200010100000000000014400000000000001440010102030101010300010003030001010104000000
6	0	0	\\x000804a03f0001050100010501060500020218040000000000046e6f7465000000016e00000002746f00000313030101000000000202000000000103000000000445050000010001000000000100000101010101000000020101020101010200010100000000000018400000000000001840010102030101010300010003030001010104000000
7	0	0	\\x000807a03f0001050100010501070500050218040000000000046e6f7465000000016e00000002746f00000313030101000000000202000000000103000000000445050000010001000000000100000101010101000000020101020101010200010100000000000014400000000000001440010102030101010300010003030001010104000000
\.
COPY notes.text_blocks (segment, first, stream, data) FROM stdin;
1	0	0	\\x6e313161
2	0	0	\\x6e323262
3	0	0	\\x6e333363
4	0	0	\\x6e303464
5	0	0	\\x6e313565
6	0	0	\\x6e323666
7	0	0	\\x6d6f7665643565
\.
COPY notes.tombstones (id, nodes) FROM stdin;
1	5
2	5
5	5
4	5
\.
COPY notes.uris (uri, id, nodes) FROM stdin;
n3	3	5
n2	6	5
moved	7	5
\.
COPY notes.value_blocks (segment, first, stream, data) FROM stdin;
\.
COPY public.hashed (node) FROM stdin;
format1:161:7:6:2
format1:162:7:6:2
format1:163:7:6:2
format1:164:7:6:2
format1:165:7:6:2
format1:166:7:6:2
format1:167:7:6:2
format1:168:7:6:2
format1:169:7:6:2
format1:170:7:6:2
format1:171:7:6:2
format1:172:7:6:2
format1:173:7:6:2
format1:174:7:6:2
format1:175:7:6:2
format1:176:7:6:2
format1:177:7:6:2
format1:178:7:6:2
format1:179:7:6:2
format1:180:7:6:2
format1:181:7:6:2
format1:182:7:6:2
format1:183:7:6:2
format1:184:7:6:2
format1:185:7:6:2
format1:186:7:6:2
format1:187:7:6:2
format1:188:7:6:2
format1:189:7:6:2
format1:190:7:6:2
format1:191:7:6:2
format1:192:7:6:2
format1:193:7:6:2
format1:194:7:6:2
format1:195:7:6:2
format1:196:7:6:2
format1:197:7:6:2
format1:198:7:6:2
format1:199:7:6:2
format1:200:7:6:2
format1:201:7:6:2
format1:202:7:6:2
format1:203:7:6:2
format1:204:7:6:2
format1:205:7:6:2
format1:206:7:6:2
format1:207:7:6:2
format1:208:7:6:2
format1:209:7:6:2
format1:210:7:6:2
format1:211:7:6:2
format1:212:7:6:2
format1:213:7:6:2
format1:214:7:6:2
format1:215:7:6:2
format1:216:7:6:2
format1:217:7:6:2
format1:218:7:6:2
format1:219:7:6:2
format1:220:7:6:2
notes:3:3:2:2
notes:6:3:2:2
notes:7:3:2:2
\.
COPY public.orders (id, body) FROM stdin;
1	<order by="c1"><line price="1.5">é1</line></order>
2	<order by="c2"><line price="3.0">é2</line></order>
3	<order by="c3"><line price="4.5">é3</line></order>
4	<order by="c4"><line price="6.0">é4</line></order>
5	<order by="c5"><line price="7.5">é5</line></order>
6	<order by="c6"><line price="9.0">é6</line></order>
7	<order by="c0"><line price="10.5">é7</line></order>
8	<order by="c1"><line price="12.0">é8</line></order>
9	<order by="c2"><line price="13.5">é9</line></order>
10	<order by="c3"><line price="15.0">é10</line></order>
11	<order by="c4"><line price="16.5">é11</line></order>
12	<order by="c5"><line price="18.0">é12</line></order>
13	<order by="c6"><line price="19.5">é13</line></order>
14	<order by="c0"><line price="21.0">é14</line></order>
15	<order by="c1"><line price="22.5">é15</line></order>
16	<order by="c2"><line price="24.0">é16</line></order>
17	<order by="c3"><line price="25.5">é17</line></order>
18	<order by="c4"><line price="27.0">é18</line></order>
19	<order by="c5"><line price="28.5">é19</line></order>
20	<order by="c6"><line price="30.0">é20</line></order>
21	<order by="c0"><line price="31.5">é21</line></order>
22	<order by="c1"><line price="33.0">é22</line></order>
23	<order by="c2"><line price="34.5">é23</line></order>
24	<order by="c3"><line price="36.0">é24</line></order>
25	<order by="c4"><line price="37.5">é25</line></order>
26	<order by="c5"><line price="39.0">é26</line></order>
27	<order by="c6"><line price="40.5">é27</line></order>
28	<order by="c0"><line price="42.0">é28</line></order>
29	<order by="c1"><line price="43.5">é29</line></order>
30	<order by="c2"><line price="45.0">é30</line></order>
31	<order by="c3"><line price="46.5">é31</line></order>
32	<order by="c4"><line price="48.0">é32</line></order>
33	<order by="c5"><line price="49.5">é33</line></order>
34	<order by="c6"><line price="51.0">é34</line></order>
35	<order by="c0"><line price="52.5">é35</line></order>
36	<order by="c1"><line price="54.0">é36</line></order>
37	<order by="c2"><line price="55.5">é37</line></order>
38	<order by="c3"><line price="57.0">é38</line></order>
39	<order by="c4"><line price="58.5">é39</line></order>
40	<order by="c5"><line price="60.0">é40</line></order>
\.
COPY public.sorted (node) FROM stdin;
format1:161:7:6:2
format1:162:7:6:2
format1:163:7:6:2
format1:164:7:6:2
format1:165:7:6:2
format1:166:7:6:2
format1:167:7:6:2
format1:168:7:6:2
format1:169:7:6:2
format1:170:7:6:2
format1:171:7:6:2
format1:172:7:6:2
format1:173:7:6:2
format1:174:7:6:2
format1:175:7:6:2
format1:176:7:6:2
format1:177:7:6:2
format1:178:7:6:2
format1:179:7:6:2
format1:180:7:6:2
format1:181:7:6:2
format1:182:7:6:2
format1:183:7:6:2
format1:184:7:6:2
format1:185:7:6:2
format1:186:7:6:2
format1:187:7:6:2
format1:188:7:6:2
format1:189:7:6:2
format1:190:7:6:2
format1:191:7:6:2
format1:192:7:6:2
format1:193:7:6:2
format1:194:7:6:2
format1:195:7:6:2
format1:196:7:6:2
format1:197:7:6:2
format1:198:7:6:2
format1:199:7:6:2
format1:200:7:6:2
format1:201:7:6:2
format1:202:7:6:2
format1:203:7:6:2
format1:204:7:6:2
format1:205:7:6:2
format1:206:7:6:2
format1:207:7:6:2
format1:208:7:6:2
format1:209:7:6:2
format1:210:7:6:2
format1:211:7:6:2
format1:212:7:6:2
format1:213:7:6:2
format1:214:7:6:2
format1:215:7:6:2
format1:216:7:6:2
format1:217:7:6:2
format1:218:7:6:2
format1:219:7:6:2
format1:220:7:6:2
notes:3:3:2:2
notes:6:3:2:2
notes:7:3:2:2
\.
SELECT pg_catalog.setval('notes.document_ids', 7, true);
SELECT pg_catalog.setval('notes.segment_numbers', 7, true);
ALTER TABLE ONLY notes.list_blocks
    ADD CONSTRAINT list_blocks_pkey PRIMARY KEY (segment, stream, first);
ALTER TABLE ONLY notes.node_blocks
    ADD CONSTRAINT node_blocks_pkey PRIMARY KEY (segment, stream, first);
ALTER TABLE ONLY notes.segments
    ADD CONSTRAINT segments_pkey PRIMARY KEY (segment);
ALTER TABLE ONLY notes.summary_blocks
    ADD CONSTRAINT summary_blocks_pkey PRIMARY KEY (segment, stream, first);
ALTER TABLE ONLY notes.text_blocks
    ADD CONSTRAINT text_blocks_pkey PRIMARY KEY (segment, stream, first);
ALTER TABLE ONLY notes.tombstones
    ADD CONSTRAINT tombstones_pkey PRIMARY KEY (id);
ALTER TABLE ONLY notes.uris
    ADD CONSTRAINT uris_pkey PRIMARY KEY (uri);
ALTER TABLE ONLY notes.value_blocks
    ADD CONSTRAINT value_blocks_pkey PRIMARY KEY (segment, stream, first);
ALTER TABLE ONLY public.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sorted
    ADD CONSTRAINT sorted_pkey PRIMARY KEY (node);
CREATE INDEX hashed_node_idx ON public.hashed USING hash (node);
CREATE INDEX orders_body_idx ON public.orders USING gin (body xmlrox.path_ops);
CREATE INDEX orders_value_idx ON public.orders USING btree (xmlrox.value(body, '//line'::text));
CREATE TRIGGER bury_documents AFTER DELETE ON notes.uris REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.bury_documents();
ALTER TABLE notes.uris ENABLE ALWAYS TRIGGER bury_documents;
CREATE TRIGGER finish_documents AFTER INSERT OR UPDATE ON notes.documents FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.finish_documents();
CREATE TRIGGER store_document INSTEAD OF INSERT OR UPDATE ON notes.documents FOR EACH ROW EXECUTE FUNCTION xmlrox.store_document();
