declare module 'currency-codes/data.js' {
  const currencies: { code: string; digits: number; currency: string }[];
  export default currencies;
}
