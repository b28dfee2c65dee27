declare const SwaggerUIBundle: (options: object) => void;

// Without `validatorUrl: null`, Swagger UI would send the description's address to a validator on the internet.
SwaggerUIBundle({
  url: 'openapi.json',
  domNode: document.querySelector('main'),
  validatorUrl: null,
  deepLinking: true,
});
