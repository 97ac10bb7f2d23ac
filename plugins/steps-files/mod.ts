import { definePlugin } from 'millwright/sdk';
import { CopyDirectory } from './copy_directory.ts';
import { FileExists } from './file_exists.ts';
import { MakeDirectory } from './make_directory.ts';
import { RemoveDirectory } from './remove_directory.ts';
import { TreeSize } from './tree_size.ts';

export { CopyDirectory, FileExists, MakeDirectory, RemoveDirectory, TreeSize };

export default definePlugin({
  components: [FileExists, MakeDirectory, RemoveDirectory, CopyDirectory, TreeSize],
});
