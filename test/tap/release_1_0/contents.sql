-- A segment with lists and value indexes, one too small for them, every kind of node, a tombstone.
CREATE EXTENSION xmlrox;
SELECT xmlrox.create_collection('format1');
INSERT INTO format1.documents
SELECT 'part' || i,
       format(E'<part id="p%s">\n <mass>%s</mass>\n <name>%s</name>\n</part>', i, i * 0.5 - 20,
              repeat(chr(97 + i % 26), CASE i WHEN 7 THEN 300 ELSE 1 + i % 4 END))::xml
FROM generate_series(1, 220) i;
SELECT xmlrox.load('format1', 'kinds',
  '<?first one?><k:all xmlns:k="urn:k" xmlns="urn:d" k:a="é"><!--note--><e xmlns="">a<b/>€</e></k:all>');
SELECT xmlrox.load('format1', 'ids',
  '<!DOCTYPE r [<!ATTLIST e k ID #IMPLIED to IDREF #IMPLIED>]><r><e k="x">1</e><e to="x"/></r>');
DELETE FROM format1.documents WHERE uri = 'part3';
