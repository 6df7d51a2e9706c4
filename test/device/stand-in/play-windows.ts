// The Play Store's windows, as rows of text that can be dumped and tapped.

export const APPROVES = 'Test card, always approves';
export const DECLINES = 'Test card, always declines';
export const SLOW = 'Slow test card, approves after a few minutes';
export const REAL_CARD = 'Visa-4242';
const TEST_CARDS = [APPROVES, DECLINES, SLOW];
const ROW_HEIGHT = 100;

export type Row = [text: string, onTap?: () => void];
export interface Window {
  rows: Row[];
  onBack(): void;
}

export function dump(window: Window | null, appText: string) {
  const escape = (text) =>
    text.replace(/[&<>"\n]/g, (character) => `&#${character.charCodeAt(0)};`);
  const owner = window ? 'com.android.vending' : 'com.example.app';
  const nodes = (window?.rows ?? [[appText]]).map(([text], index) => {
    const bounds = `[40,${index * ROW_HEIGHT}][1040,${(index + 1) * ROW_HEIGHT}]`;
    return `<node index="${index}" text="${escape(text)}" package="${owner}" content-desc="" enabled="true" bounds="${bounds}" />`;
  });
  return `<?xml version='1.0' encoding='UTF-8' standalone='yes' ?><hierarchy rotation="0"><node text="" package="${owner}" bounds="[0,0][1080,2400]">${nodes.join('')}</node></hierarchy>`;
}

export function rowAt(window: Window | null, y: number) {
  return window?.rows[Math.floor(y / ROW_HEIGHT)];
}

export function notice(text, button, onTap, onBack = onTap): Window {
  return { rows: [[text], [button, onTap]], onBack };
}

interface Sheet {
  title: string;
  button: string;
  /** Play remembers the method that was last chosen. */
  wallet: { method: string };
  show(window: Window): void;
  pay(): void;
  cancel(): void;
}

export function purchaseSheet(sheet: Sheet): Window {
  const { title, button, wallet, show, pay, cancel } = sheet;
  const isTest = TEST_CARDS.includes(wallet.method);
  const back = () => show(purchaseSheet(sheet));
  const choose = (method): Row => [
    method,
    () => {
      wallet.method = method;
      back();
    },
  ];
  const methods = [REAL_CARD, ...(isTest ? TEST_CARDS : [])];
  const picker: Window = { rows: [['Payment methods'], ...methods.map(choose)], onBack: back };
  const rows: Row[] = [['Google Play'], [title], [wallet.method, () => show(picker)]];
  if (isTest) rows.push(['This is a test order, you will not be charged.']);
  return { rows: [...rows, [button, pay]], onBack: cancel };
}
