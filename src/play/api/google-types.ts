// Only the types of Google's generated client are used: loading its code takes longer than a
// whole look-up. test/play/conformance.test.ts holds each request to what that client sends.
export type { androidpublisher_v3 as Google } from 'googleapis/build/src/apis/androidpublisher/v3.js';
