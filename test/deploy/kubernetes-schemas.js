import { mock } from 'node:test';
import Ajv from 'ajv';

/** As the API server's strict field validation does, refuses the fields that a schema does not list. */
function close(schema) {
  if (typeof schema !== 'object' || schema === null) return;
  if (schema.properties) schema.additionalProperties ??= false;
  const { properties = {}, additionalProperties, items, oneOf = [], anyOf = [] } = schema;
  [...Object.values(properties), additionalProperties, items, ...oneOf, ...anyOf].forEach(close);
}

// The packages export no schema, but hand each one to Ajv on first use.
const { addSchema } = Ajv.prototype;
mock.method(Ajv.prototype, 'addSchema', function (schema, id, ...rest) {
  if (/^(io\.k8s|keda\.sh)\./.test(id)) close(schema);
  return addSchema.call(this, schema, id, ...rest);
});

/** Rejects if the object does not fit the schema of its version and kind, or if there is none. */
export async function validate(object) {
  const { apiVersion, kind } = object;
  const schemas = apiVersion.startsWith('keda.sh/') ? '@kubernetes-models/keda' : 'kubernetes-models';
  const { [kind]: Model } = await import(`${schemas}/${apiVersion}/${kind}`);
  new Model(object).validate();
}
