export { type FileSpoolOptions, fileSpool } from "./client/file-spool/file-spool.js";
