// Reads are built by hand, so that a look-up never loads Google's generated client.
// test/play/conformance.test.ts holds each of them to what that client sends.
export type { androidpublisher_v3 as Google } from 'googleapis/build/src/apis/androidpublisher/v3.js';
