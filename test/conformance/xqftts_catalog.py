"""Writes the cases of the W3C's Full Text suite in the format of QT3, which the driver reads.

usage: xqftts_catalog.py SUITE_FOLDER OUTPUT_FOLDER
"""
import pathlib
import re
import sys
import xml.etree.ElementTree as tree

NAMESPACES = {'': 'http://www.w3.org/2005/02/query-test-full-text'}


def expected_results(case, folder):
    """An error that only says that a feature is lacking is no result, as none is."""
    outcomes = tree.Element('any-of')
    for output in case.findall('output-file', NAMESPACES):
        path = folder / 'ExpectedTestResults' / case.get('FilePath') / output.text
        if output.get('compare') in ('Inspect', 'Ignore'):
            tree.SubElement(outcomes, 'assert-type').text = 'item()*'
        elif path.exists():
            text = re.sub(r'^<\?xml .*?\?>', '', path.read_text(encoding='utf-8-sig'))
            tree.SubElement(outcomes, 'assert-xml').text = text.strip()
    for error in case.findall('expected-error', NAMESPACES) if len(outcomes) == 0 else []:
        tree.SubElement(outcomes, 'error', code=error.text)
    return outcomes


def convert(case, folder, sources):
    name = case.find('query', NAMESPACES).get('name')
    query = folder / 'Queries/XQuery' / case.get('FilePath') / f'{name}.xq'
    converted = tree.Element('test-case', name=case.get('name'))
    environment = tree.SubElement(converted, 'environment')
    for tag in ('input-file', 'contextItem'):
        for source in case.findall(tag, NAMESPACES):
            role = '.' if tag == 'contextItem' else '$' + source.get('variable')
            file = folder / sources[source.text].get('FileName')
            tree.SubElement(environment, 'source', role=role, file=str(file))
    test = tree.SubElement(converted, 'test')
    tree.SubElement(converted, 'result').append(expected_results(case, folder))
    if not query.exists():
        environment.append(tree.Element('resource', file=str(query)))  # so it is skipped
        return converted
    text = query.read_text(encoding='utf-8')
    test.text = text.replace('"http://bstore', '"suite/http://bstore')
    for source in (sources[uri.text] for uri in case.findall('aux-URI', NAMESPACES)):
        file = folder / source.get('FileName')
        uri = source.get('uri', '').replace('##default', 'http://default/')
        if uri and file.exists():
            tree.SubElement(environment, 'resource', uri=uri, file=str(file))
        if source.tag.endswith('stopwords'):  # the case's first list is the default
            test.text = re.sub(r'words\s+default', f'words at "suite/{uri}"', test.text)
    return converted


def main():
    folder, output = (pathlib.Path(argument).resolve() for argument in sys.argv[1:])
    root = tree.parse(folder / 'XQFTTSCatalog.xml').getroot()
    sources = {source.get('ID'): source for source in root.find('sources', NAMESPACES)}
    catalog = tree.Element('catalog')
    output.mkdir(parents=True, exist_ok=True)
    for group in root.iterfind('.//test-group[test-case]', NAMESPACES):
        name = 'ft-' + group.get('name').replace(' ', '-')
        cases = tree.Element('test-set', xmlns='http://www.w3.org/2010/09/qt-fots-catalog')
        cases.extend(convert(case, folder, sources)
                     for case in group.findall('test-case', NAMESPACES))
        tree.ElementTree(cases).write(output / f'{name}.xml', encoding='utf-8')
        tree.SubElement(catalog, 'test-set', name=name, file=f'{name}.xml')
    tree.ElementTree(catalog).write(output / 'catalog.xml', encoding='utf-8')


if __name__ == '__main__':
    main()
