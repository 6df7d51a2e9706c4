// The Play Store's windows, as rows of text that can be dumped and touched.

const ROW_HEIGHT = 100;

export type Row = [text: string, onTap?: () => void, onSwipe?: () => void];

export interface Window {
  rows: Row[];
  onBack: () => void;
  /** What a tester who wants the flow to go on would do. */
  onAgree: () => void;
}

/** The screen as `uiautomator dump` gives it. With no window of Play's, it shows the app. */
export function dump(window: Window | null, appText: string): string {
  const escape = (text: string) =>
    text.replace(/[&<>"\n]/g, (character) => `&#${character.charCodeAt(0)};`);
  const owner = window ? 'com.android.vending' : 'dev.playbill.companion';
  const rows: Row[] = window?.rows ?? [[appText]];
  const nodes = rows.map(([text], index) => {
    const bounds = `[40,${index * ROW_HEIGHT}][1040,${(index + 1) * ROW_HEIGHT}]`;
    return `<node index="${index}" text="${escape(text)}" package="${owner}" content-desc="" enabled="true" bounds="${bounds}" />`;
  });
  return `<?xml version='1.0' encoding='UTF-8' standalone='yes' ?><hierarchy rotation="0"><node text="" package="${owner}" bounds="[0,0][1080,2400]">${nodes.join('')}</node></hierarchy>`;
}

export function rowAt(window: Window | null, y: number): Row | undefined {
  return window?.rows[Math.floor(y / ROW_HEIGHT)];
}

export function notice(text: string, button: string, onTap: () => void, onBack = onTap): Window {
  return { rows: [[text], [button, onTap]], onBack, onAgree: onTap };
}

interface Sheet {
  title: string;
  button: string;
  /** Play remembers the method that was last chosen. */
  wallet: { method: string };
  methods: string[];
  show: (window: Window) => void;
  pay: () => void;
  cancel: () => void;
}

export function purchaseSheet(sheet: Sheet): Window {
  const { title, button, wallet, methods, show, pay, cancel } = sheet;
  const back = () => show(purchaseSheet(sheet));
  const choose = (method: string): Row => [
    method,
    () => {
      wallet.method = method;
      back();
    },
  ];
  const picker: Window = {
    rows: [['Payment methods'], ...methods.map(choose)],
    onBack: back,
    onAgree: back,
  };
  const rows: Row[] = [['Google Play'], [title], [wallet.method, () => show(picker)]];
  if (/test card/i.test(wallet.method))
    rows.push(['This is a test order, you will not be charged.']);
  rows.push(button.startsWith('Slide') ? [button, undefined, pay] : [button, pay]);
  return { rows, onBack: cancel, onAgree: pay };
}
