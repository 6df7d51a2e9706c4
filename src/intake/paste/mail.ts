import { Parser } from 'htmlparser2';
import PostalMime, { type Attachment, type Email } from 'postal-mime';
import { badInput, messageOf, systemCodeOf, type PlaybillError } from '../../support/errors.js';
import { parseJson } from '../../support/json.js';
import { decodeText } from '../../support/text.js';
import { mayHoldMail, MIME_HEADER } from './markup.js';

const MOST_PARTS = 200;
const DEEPEST_PART = 20;
const MOST_MESSAGES = 50;
const DEEPEST_MESSAGE = 10;

const HEADER_LINE = /^(?:[\w-]+:|[ \t]+\S)/;
const MAILBOX_SEPARATOR = /^From \S+ .{10,40}\d{4}\r?\n/m;
const JSON_STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;
const TEXT_TYPE = /^(?:text|message)\/|json$/;
const TEXT_NAME = /\.(?:txt|log|json|jsonl|csv|eml|html?)$/i;
const INLINE_TAG = /^(?:a|b|i|u|s|em|strong|span|font|wbr|small|big|code|tt|mark|bdi|nobr|o:p)$/;

/**
 * What a person would read in raw mail: the subject, the text, and attached text and mail.
 * `encoding` turns the text back into the mail's bytes.
 */
export function readMail(text: string, encoding: BufferEncoding): Promise<string> {
  return new MailReader().read(text, encoding, 0);
}

class MailReader {
  private messages = 0;

  async read(given: string, encoding: BufferEncoding, depth: number): Promise<string> {
    const text = mayHoldMail(given) ? uncovered(given) : given;
    if (!MIME_HEADER.test(text)) return given;
    if (depth >= DEEPEST_MESSAGE) throw tooComplex(`${DEEPEST_MESSAGE} levels of attached mail`);
    const texts: string[] = [];
    for (let rest of text.split(MAILBOX_SEPARATOR)) {
      for (let found = findMessage(rest); found; found = findMessage(rest)) {
        if (++this.messages > MOST_MESSAGES) throw tooComplex(`${MOST_MESSAGES} messages`);
        const mail = await parse(Buffer.from(found.message, encoding));
        texts.push(found.before, ...(await this.textsOf(mail, depth + 1)));
        rest = found.after;
      }
      texts.push(rest);
    }
    return texts.filter((part) => part.trim() !== '').join('\n\n');
  }

  private async textsOf(mail: Email, depth: number): Promise<string[]> {
    // A ticket's own fields may stand directly above the mail, and look like its headers.
    const fields = mail.headers.filter(({ key }) => /^(?:order|purchase|token)/.test(key));
    // Plain text that was made from the HTML spells out the addresses of its links.
    const plain = mail.html ? mail.text?.replace(/https?:\/\/[^\s<>()[\]]+/g, '') : mail.text;
    const texts = [
      `Subject: ${mail.subject ?? ''}`,
      ...fields.map(({ key, value }) => `${key}: ${value}`),
      await this.read(plain ?? '', 'utf8', depth),
      await this.read(textOfHtml(mail.html ?? ''), 'utf8', depth),
    ];
    for (const attachment of mail.attachments.filter(isText)) {
      const { content, mimeType } = attachment;
      const text = typeof content === 'string' ? content : decodeText(new Uint8Array(content));
      texts.push(
        mimeType === 'text/html' ? textOfHtml(text) : await this.read(text, 'utf8', depth),
      );
    }
    return texts;
  }
}

/** Gives mail its own lines back, from a help desk's JSON, a reply's quoting or old Mac line ends. */
function uncovered(text: string): string {
  const unescaped =
    parseJson(text) === undefined
      ? text
      : text.replace(JSON_STRING, (literal) =>
          mayHoldMail(literal) ? `\n\n${String(JSON.parse(literal))}\n\n` : literal,
        );
  const lines = unescaped.includes('\n') ? unescaped : unescaped.replaceAll('\r', '\n');
  return MIME_HEADER.test(lines) ? lines : lines.replace(/^(?:> ?){1,8}/gm, '');
}

/** Raw mail may be pasted into other text, and without the headers above its first part. */
function findMessage(text: string): { before: string; message: string; after: string } | null {
  let start = MIME_HEADER.exec(text)?.index;
  if (start === undefined) return null;
  let lineAbove = '';
  while (start > 0) {
    const above: number = start < 2 ? 0 : text.lastIndexOf('\n', start - 2) + 1;
    lineAbove = text.slice(above, start);
    if (!HEADER_LINE.test(lineAbove)) break;
    start = above;
  }
  const [, partOf] = /^--([\w'()+,./:=?-]{1,70})\s*$/.exec(lineAbove) ?? [];
  const missing = partOf
    ? `Content-Type: multipart/mixed; boundary="${partOf}"\n\n${lineAbove}`
    : '';
  const source = missing + text.slice(start);
  const headers = source.slice(0, Math.max(0, source.search(/\n\r?\n/)));
  const [, boundary] = /\bboundary="?([^"\r\n;]+)/i.exec(headers) ?? [];
  // The parser drops whatever follows the last part, which may be the next mail.
  const closing = `\n--${boundary ?? ''}--`;
  const closedAt = boundary ? source.indexOf(closing) : -1;
  const end = closedAt < 0 ? source.length : closedAt + closing.length;
  return {
    before: text.slice(0, partOf ? start - lineAbove.length : start),
    message: source.slice(0, end),
    after: source.slice(end),
  };
}

async function parse(bytes: Buffer): Promise<Email> {
  try {
    return await PostalMime.parse(bytes, {
      maxPartCount: MOST_PARTS,
      maxNestingDepth: DEEPEST_PART,
      forceRfc822Attachments: true,
    });
  } catch (error) {
    const code = systemCodeOf(error);
    if (code === 'EMAXPARTCOUNT') throw tooComplex(`${MOST_PARTS} parts`);
    if (code === 'EMAXNESTINGDEPTH') throw tooComplex(`${DEEPEST_PART} levels of parts`);
    throw badInput(`The mail cannot be read: ${messageOf(error)}`, COPY_INSTEAD);
  }
}

const COPY_INSTEAD = 'Open it in a mail program, and paste the text or the order id.';

function tooComplex(limit: string): PlaybillError {
  return badInput(`The mail has more than ${limit}.`, COPY_INSTEAD);
}

function isText({ mimeType, filename }: Attachment): boolean {
  return TEXT_TYPE.test(mimeType) || TEXT_NAME.test(filename ?? '');
}

/** Only what is shown. A link's address may hold an order id without its ending. */
function textOfHtml(html: string): string {
  const pieces: string[] = [];
  let isHidden = false;
  const onTag = (name: string, isOpening: boolean) => {
    if (name === 'style' || name === 'script') isHidden = isOpening;
    if (!INLINE_TAG.test(name)) pieces.push('\n');
  };
  new Parser({
    onopentagname: (name) => onTag(name, true),
    onclosetag: (name) => onTag(name, false),
    ontext: (text) => isHidden || pieces.push(text.replace(/\s+/g, ' ')),
  }).end(html);
  return pieces.join('');
}
