configuration:
  token:
    name: Token
    description: >-
      Nur nötig, wenn außer der Integration noch ein Programm gotl verwenden soll. Mindestens
      16 ASCII-Buchstaben, Ziffern oder Satzzeichen.
network:
  8000/tcp: Die HTTP-API, die das Token verlangt. Integration und Statusseite brauchen keinen Port.
