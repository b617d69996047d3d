export { type FileSpoolOptions, fileSpool } from "./client/spool/file-spool.js";
