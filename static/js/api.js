// No validator: it would send the address of this server to another host.
SwaggerUIBundle({ dom_id: "#api", url: document.getElementById("api").dataset.schema, validatorUrl: null });
