import { invalidArgument } from '../errors.js';
import { decodeIntegrityToken } from '../rules/integrity.js';
import type { Route } from './route.js';
import { message, required, text } from './shape.js';

const decodeRequest = message({ integrityToken: text });

export const integrityRoutes: Route[] = [
  {
    call: 'integrity.decode',
    method: 'POST',
    path: '/v1/{packageName}:decodeIntegrityToken',
    quota: ['integrity'],
    serve(call) {
      const token = required(call.body(decodeRequest).integrityToken, 'integrity_token');
      const tokenPayloadExternal = !call.forOtherApp && decodeIntegrityToken(call.world, token);
      if (!tokenPayloadExternal) throw invalidArgument('Integrity token cannot be decoded.');
      return { tokenPayloadExternal };
    },
  },
];
