import { SaxesParser } from 'saxes';

const MAX_DEPTH = 100;

export type Attributes = Record<string, string | undefined>;

export interface XmlElement {
  /** Without its namespace prefix, as is the parent's name. Attributes too can be read without theirs. */
  name: string;
  parent: string | undefined;
  attributes: Attributes;
  text: string;
  line: number;
}

export interface XmlVisitor {
  open?(element: XmlElement): void;
  close?(element: XmlElement): void;
}

export interface XmlSource {
  chunks: Iterable<string>;
  /** The number of the line on which the first chunk begins. It is 1 by default. */
  firstLine?: number;
  /** Makes the error for XML that is not well formed. The reason begins with `line:column: `. */
  damaged(reason: string, line: number): Error;
}

/** Visits each element. Entities that the document defines are never expanded or fetched. */
export function walkXml(source: XmlSource, visitor: XmlVisitor): void {
  const parser = parserFor(source, visitor);
  for (const chunk of source.chunks) parser.write(chunk);
  parser.close();
}

/** As `walkXml`, for UTF-8 that is too long to hold. */
export async function walkXmlStream(
  bytes: AsyncIterable<Uint8Array>,
  damaged: XmlSource['damaged'],
  visitor: XmlVisitor,
): Promise<void> {
  const parser = parserFor({ damaged }, visitor);
  const decoder = new TextDecoder();
  for await (const chunk of bytes) parser.write(decoder.decode(chunk, { stream: true }));
  parser.close();
}

function parserFor({ firstLine = 1, damaged }: Omit<XmlSource, 'chunks'>, visitor: XmlVisitor): SaxesParser {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const line = (): number => parser.line + firstLine - 1;
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.on('error', (error) => {
    throw damaged(error.message, line());
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  // Few attributes have a prefix. To copy them all would slow the reading of a long sheet.
  const prefixed: { name: string; value: string }[] = [];
  parser.on('attribute', (attribute) => {
    if (attribute.name.includes(':') && !attribute.name.startsWith('xmlns:')) prefixed.push(attribute);
  });
  parser.on('opentag', (tag) => {
    const { attributes } = tag;
    if (prefixed.length > 0) for (const { name, value } of prefixed.splice(0)) attributes[localName(name)] = value;
    const element = { name: localName(tag.name), parent: open.at(-1)?.name, attributes, text: '', line: line() };
    if (open.push(element) > MAX_DEPTH) parser.fail('nested too deeply');
    visitor.open?.(element);
  });
  parser.on('closetag', () => {
    const element = open.pop();
    if (element) visitor.close?.(element);
  });
  return parser;
}

function localName(qualified: string): string {
  return qualified.slice(qualified.indexOf(':') + 1);
}
