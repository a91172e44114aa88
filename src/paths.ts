/** Whether `path` is `folder` or lies below it. The empty folder is the root of relative paths, and holds them all. */
export function isUnder(path: string, folder: string): boolean {
  return folder === '' || path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}
