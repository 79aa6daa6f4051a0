// The files that an admin drops or picks.

export interface UploadFile {
  /** Within the upload, such as "house/textures/wall.png". */
  readonly path: string;
  readonly file: File;
}

/** The server's limit. A home folder that was dropped by mistake is not walked to its end. */
const MAX_FILES = 10_000;
/** Only to suggest a name: the server decides what is a scene file. */
const SCENE_ENDING = /\.(afar|glb|gltf|fbx|obj|ply|stl|vox|nrrd|nhdr|raw|zip|tar|tgz|tar\.gz)$/i;

/** Such as .git and .DS_Store. */
const isHidden = (name: string) => name.startsWith(".");

function checkCount(files: unknown[]): void {
  if (files.length <= MAX_FILES) return;
  throw new Error(`an upload may have ${MAX_FILES.toLocaleString("en")} files at most`);
}

async function walk(entry: FileSystemEntry, found: UploadFile[]): Promise<void> {
  const path = entry.fullPath.replace(/^\//, "");
  const read = <T>(start: (done: (value: T) => void, failed: () => void) => void) =>
    new Promise<T>((done, reject) => start(done, () => reject(unreadable(path))));

  if (entry.isFile) {
    const file = await read<File>((...ends) => (entry as FileSystemFileEntry).file(...ends));
    found.push({ path, file });
    checkCount(found);
    return;
  }
  // A reader gives a folder in batches, of 100 in Chromium, and then an empty one.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await read<FileSystemEntry[]>((...ends) => reader.readEntries(...ends));
    if (batch.length === 0) return;
    for (const child of batch) if (!isHidden(child.name)) await walk(child, found);
  }
}

export function unreadable(path: string): Error {
  return new Error(`the browser cannot read “${path}”; if it has changed, choose it again`);
}

/** Call it during the drop event: the browser empties `transfer` afterwards. */
export async function droppedFiles(transfer: DataTransfer): Promise<UploadFile[]> {
  const items = [...transfer.items].map((x) => [x.webkitGetAsEntry(), x.getAsFile()] as const);
  const found: UploadFile[] = [];
  for (const [entry, file] of items) {
    // A file that is not on the disk, such as a mail's attachment, may have no entry.
    if (entry) await walk(entry, found);
    else if (file) found.push({ path: file.name, file });
  }
  return found;
}

export function pickedFiles(list: Iterable<File>): UploadFile[] {
  const files = [...list]
    .map((file) => ({ path: file.webkitRelativePath || file.name, file }))
    .filter(({ path }) => !path.split("/").slice(1).some(isHidden));
  checkCount(files);
  return files;
}

export function totalBytes(files: readonly UploadFile[]): number {
  return files.reduce((sum, { file }) => sum + file.size, 0);
}

/** The name of the one folder that holds everything, or else of the first scene file. */
export function suggestedName(paths: readonly string[]): string {
  const [first = ""] = paths;
  const [folder = ""] = first.split("/");
  const main = paths.find((path) => SCENE_ENDING.test(path)) ?? first;
  const name = paths.every((path) => path.startsWith(`${folder}/`))
    ? folder
    : main.replace(/.*\//, "").replace(SCENE_ENDING, "");
  return name.replace(/^\.+/, "");
}

export function isPack(path: string): boolean {
  return /\.afar$/i.test(path);
}
