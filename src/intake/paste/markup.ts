/** A header that only raw mail has. */
export const MIME_HEADER =
  /^(?:MIME-Version:|Content-Transfer-Encoding:|Content-Type:\s{0,9}(?:multipart|message)\/|Subject:.{0,200}=\?[\w-]{1,30}\?[BQ]\?)/im;

const HEADER_ANYWHERE = /(?:MIME-Version|Content-Transfer-Encoding):/i;

/** Raw mail, which may also be quoted in a reply or stand in a JSON string. */
export function mayHoldMail(text: string): boolean {
  return MIME_HEADER.test(text) || HEADER_ANYWHERE.test(text);
}

const INLINE_TAGS =
  /(?<=[\w.-])(?:<\/?(?:wbr|span|a|b|i|u|em|strong|font)\b[^<>]{0,500}>){1,8}(?=[\d.-])|<wbr ?\/?>/gi;
const SOFT_BREAK =
  /=(?=\r|\n|\\[rn])(?<=(?:\d{4}-[\d.-]{0,20}|GPA[\d.]{0,5}|[a-p]{20}\.[\w-]{0,300})=)(?:\r\n?|\n|(?:\\r)?\\n)(?:> ?){0,8}/g;

/** Joins an id that quoted-printable broke over two lines, also in a reply or a JSON string. */
export function joinSoftBreaks(text: string): string {
  return text.replace(SOFT_BREAK, '');
}

/**
 * Mends the ids in a piece of a mail's or a page's source, copied without its headers. Cut off from
 * its "..1", an order id would name the first payment.
 */
export function mendSplitIds(text: string): string {
  return text
    .replace(/(?<=GPA|-\d{5}\.?)(?:=2E){1,2}/g, (dots) => '.'.repeat(dots.length / 3))
    .replace(/(?<=-\d{5})=E2=80=A6/g, '..')
    .replace(/&#(x[\da-f]{1,4}|\d{1,5});/gi, (_, code: string) =>
      String.fromCharCode(Number(`0${code}`)),
    )
    .replace(/&(?:zwnj|shy);/g, '')
    .replaceAll('&nbsp;', ' ')
    .replaceAll('&hellip;', '\u2026')
    .replace(INLINE_TAGS, '');
}
