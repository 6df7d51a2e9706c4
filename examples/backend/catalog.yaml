package: com.acme.notes
subscriptions:
  plus:
    plans:
      monthly: { period: P1M, grace: P3D, prices: { US: 2.99 USD } }
  pro:
    plans:
      monthly: { period: P1M, prices: { US: 7.99 USD } }
