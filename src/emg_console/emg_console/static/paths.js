// The nodes name files by their whole paths, which are no use to someone looking at the page.

const FILE_IN_FOLDERS = /(?<![^\s('"])\/(?:[^\s/]+\/)+(?=[^\s/]+\.[a-z]+\b)/g;

let folders = [];

export const fileName = (path) => path.split("/").pop();

/** Takes note of the folders in use, whose names may have spaces in them. */
export function learnFolders({ console, profile, recorder }) {
  const beside = [profile?.path, recorder?.bag].map((path) => path?.replace(/\/[^/]*$/, ""));
  const fresh = [console?.folder, ...beside].filter((each) => each && !folders.includes(each));
  if (fresh.length) folders = [...folders, ...fresh].sort((a, b) => b.length - a.length);
}

export function withoutFolders(text) {
  const known = folders.reduce((rest, folder) => rest.replaceAll(`${folder}/`, ""), text);
  return known.replace(FILE_IN_FOLDERS, "");
}
