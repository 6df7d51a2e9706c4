import { iso31661Alpha2ToAlpha3 } from 'iso-3166';
import { invalidArgument } from '../errors.js';
import { message, required, text } from './shape.js';

// prettier-ignore
const INDIAN_AREAS = new Set([
  'ANDAMAN AND NICOBAR ISLANDS', 'ANDHRA PRADESH', 'ARUNACHAL PRADESH', 'ASSAM', 'BIHAR',
  'CHANDIGARH', 'CHHATTISGARH', 'DADRA AND NAGAR HAVELI',
  'DADRA AND NAGAR HAVELI AND DAMAN AND DIU', 'DAMAN AND DIU', 'DELHI', 'GOA', 'GUJARAT', 'HARYANA',
  'HIMACHAL PRADESH', 'JAMMU AND KASHMIR', 'JHARKHAND', 'KARNATAKA', 'KERALA', 'LADAKH',
  'LAKSHADWEEP', 'MADHYA PRADESH', 'MAHARASHTRA', 'MANIPUR', 'MEGHALAYA', 'MIZORAM', 'NAGALAND',
  'ODISHA', 'PUDUCHERRY', 'PUNJAB', 'RAJASTHAN', 'SIKKIM', 'TAMIL NADU', 'TELANGANA', 'TRIPURA',
  'UTTAR PRADESH', 'UTTARAKHAND', 'WEST BENGAL',
]);

export const taxAddress = message({ regionCode: text, administrativeArea: text });

export function checkTaxAddress(address: ReturnType<typeof taxAddress>): void {
  const region = required(address.regionCode, 'user_tax_address.region_code');
  if (!Object.hasOwn(iso31661Alpha2ToAlpha3, region)) {
    throw invalidArgument(`Invalid region code: ${region}.`);
  }
  if (region !== 'IN') return;
  const area = required(address.administrativeArea, 'user_tax_address.administrative_area');
  if (!INDIAN_AREAS.has(area)) throw invalidArgument(`Invalid administrative area: ${area}.`);
}
