// The XML files in a ZIP archive, parsed as they are unpacked so that none is held whole.
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { importLimits, SheetError } from './source.js';

/** Names come without their namespace's prefix, which each program chooses for itself. */
export interface XmlListener {
  open?: (name: string, attributes: Record<string, string>) => void;
  text?: (text: string) => void;
  close?: (name: string) => void;
}

// Far beyond what any workbook has. Without them, a small archive could fill the memory.
const most = { files: 10_000, depth: 100, charactersBetweenTags: 2_000_000 };

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);
const damaged = (error?: unknown): SheetError =>
  error instanceof SheetError ? error : new SheetError('workbook');

export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly files: Map<string, yauzl.Entry>,
  ) {}

  static async open(bytes: Buffer): Promise<Archive> {
    try {
      const zip = await yauzl.fromBufferPromise(bytes);
      if (zip.entryCount > most.files) throw damaged();
      const files = new Map<string, yauzl.Entry>();
      let size = 0;
      for await (const entry of zip.eachEntry()) {
        if (!/\.(xml|rels)$/i.test(entry.fileName)) continue;
        files.set(entry.fileName.toLowerCase(), entry);
        // yauzl stops a file that turns out larger than this.
        size += entry.uncompressedSize;
      }
      if (size > importLimits.unpackedBytes)
        throw new SheetError('unpacksTooLarge', { limit: importLimits.unpackedBytes / 1e6 });
      return new Archive(zip, files);
    } catch (error) {
      throw damaged(error);
    }
  }

  /** Parses a file, and pauses after each piece of it. */
  async *pieces(path: string, listener: XmlListener): AsyncGenerator<void> {
    const parser = new SaxesParser({ xmlns: false, position: false } as const);
    let [depth, sinceTag] = [0, 0];
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > most.depth) throw damaged();
      sinceTag = 0;
      listener.open?.(localName(name), attributes);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      listener.close?.(localName(name));
    });
    for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => listener.text?.(text));
    try {
      const entry = this.files.get(path.toLowerCase());
      if (!entry) throw damaged();
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const piece of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        sinceTag += piece.length;
        if (sinceTag > most.charactersBetweenTags) throw damaged();
        parser.write(decoder.decode(piece, { stream: true }));
        yield;
      }
      parser.close();
    } catch (error) {
      throw damaged(error);
    }
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    for await (const _ of this.pieces(path, listener));
  }
}
