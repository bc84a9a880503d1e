// The server gives the report's own script under this name.
export { control } from "../../report/assets/page.js";
