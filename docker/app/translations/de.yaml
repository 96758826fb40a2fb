configuration:
  token:
    name: Token
    description: >-
      Nur nötig, wenn außer der Integration noch ein Programm gotl verwenden soll. Es sollte lang
      sein, und darf ASCII-Buchstaben, Ziffern und Satzzeichen enthalten.
network:
  8000/tcp: Die HTTP-API, die das Token verlangt. Integration und Statusseite brauchen keinen Port.
