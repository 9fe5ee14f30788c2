/** The admin port in OpenAPI 3.1. */

import { object, ref, SCHEMAS } from "./openapi-schemas.js";

function content(description: string, schema: object, type = "application/json"): object {
  return { description, content: { [type]: { schema } } };
}

const plain = (description: string): object => content(description, { type: "string" }, "text/plain");
const error = (description: string): object => content(description, ref("Error"));

function operation(operationId: string, summary: string, responses: object, rest: object = {}): object {
  const guards = {
    401: error("The token is missing or wrong."),
    403: error("The request came from another site's page, or needs a token and none is configured."),
    default: error("The gateway is starting, or has failed."),
  };
  return { operationId, summary, ...rest, responses: { ...responses, ...guards } };
}

function query(name: string, description: string, schema: object): object {
  return { name, in: "query", description, schema };
}

const ID = [{ name: "id", in: "path", required: true, schema: { type: "string" } }];
const NO_CALL = { 404: error("No live or recent call has that identifier.") };
const NO_CAPTURE = { 404: error("No capture has that identifier.") };
const BAD_BODY = {
  400: error("The body is wrong."),
  413: error("The body is too long."),
  415: error("The body is not application/json."),
};
const CAPTURE = content("The capture.", ref("Capture"));

const PATHS = {
  "/healthz": {
    get: {
      operationId: "getHealth",
      summary: "Whether the gateway takes calls",
      security: [],
      responses: { 200: plain("It does."), 503: plain("Why it does not.") },
    },
  },
  "/metrics": {
    get: {
      operationId: "getMetrics",
      summary: "Metrics for Prometheus",
      security: [],
      responses: { 200: plain("The text format.") },
    },
  },
  "/api/openapi.json": {
    get: operation("getDescription", "This description", {
      200: content("OpenAPI 3.1.", { type: "object" }),
    }),
  },
  "/api/status": {
    get: operation("getStatus", "The state of the gateway and its peers", {
      200: content("The state.", ref("Status")),
    }),
  },
  "/api/calls": {
    get: operation(
      "listCalls",
      "Live and recent calls",
      { 200: content("The calls that match.", ref("CallList")), 400: error("A parameter is wrong.") },
      {
        parameters: [
          query("state", "Which calls.", {
            type: "string",
            enum: ["all", "live", "ended", "failed"],
            default: "all",
          }),
          query(
            "number",
            "Part of either number or of a called mobile's own, or the start of an identifier or IMSI.",
            {
              type: "string",
            },
          ),
          query("limit", "The most to give.", { type: "integer", minimum: 1, maximum: 5000, default: 500 }),
        ],
      },
    ),
  },
  "/api/calls/{id}": {
    parameters: ID,
    get: operation("getCall", "One call, with its ladder and figures", {
      200: content("The call.", ref("CallDetail")),
      ...NO_CALL,
    }),
  },
  "/api/calls/{id}/signal": {
    parameters: ID,
    get: operation("getSignal", "The spectrum and constellation of the next 300 ms", {
      200: content("Null for a side that is not on G.711, and for an ended call.", ref("CallSignal")),
      ...NO_CALL,
    }),
  },
  "/api/calls/{id}/hangup": {
    parameters: ID,
    post: operation("hangUp", "Clears both sides at once, with cause 16", {
      202: content("The call is being cleared.", object({ id: { type: "string" } })),
      ...NO_CALL,
      409: error("The call has already ended."),
    }),
  },
  "/api/stations/{id}/orders": {
    parameters: ID,
    post: operation(
      "orderStation",
      "Sends an order to a channel of the NMT base station with this name",
      {
        202: content("The order is being sent.", ref("Order")),
        ...BAD_BODY,
        404: error("No station of that name has that channel."),
        409: error("The channel has a call."),
      },
      { requestBody: { required: true, ...content("The order.", ref("Order")) } },
    ),
  },
  "/api/captures": {
    get: operation("listCaptures", "The captures in memory", {
      200: content("All of them.", ref("CaptureList")),
    }),
    post: operation(
      "startCapture",
      "Captures a live call, or the next one with a number",
      {
        201: CAPTURE,
        ...BAD_BODY,
        ...NO_CALL,
        409: error("There are too many captures, or the call has one already."),
      },
      { requestBody: { required: true, ...content("What to capture.", ref("CaptureRequest")) } },
    ),
  },
  "/api/captures/{id}": {
    parameters: ID,
    get: operation("getCapture", "One capture", { 200: CAPTURE, ...NO_CAPTURE }),
    delete: operation("deleteCapture", "Stops a capture and frees its file", {
      204: { description: "It is gone." },
      ...NO_CAPTURE,
    }),
  },
  "/api/captures/{id}/stop": {
    parameters: ID,
    post: operation("stopCapture", "Stops a capture and keeps its file", { 200: CAPTURE, ...NO_CAPTURE }),
  },
  "/api/captures/{id}/file": {
    parameters: ID,
    get: operation("getCaptureFile", "What a capture has so far", {
      200: content("A pcapng file.", {}, "application/x-pcapng"),
      ...NO_CAPTURE,
    }),
  },
};

export function openApi(version: string): object {
  return {
    openapi: "3.1.0",
    info: {
      title: "iwf-gateway",
      version,
      description: "The admin port. Fields may be added, and none is renamed or removed.",
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: "/" }],
    security: [{ token: [] }, {}],
    paths: PATHS,
    components: {
      securitySchemes: {
        token: { type: "http", scheme: "bearer", description: "The value of admin.token, if that is set." },
      },
      schemas: SCHEMAS,
    },
  };
}
