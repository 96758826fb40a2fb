configuration:
  token:
    name: Token
    description: >-
      Leave it unset, unless a program other than the integration is to use gotl. Choose a long one,
      of ASCII letters, digits and punctuation.
network:
  8000/tcp: The HTTP API, which needs the token. The integration and the status page need no port.
