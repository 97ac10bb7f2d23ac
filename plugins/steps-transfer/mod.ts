import { definePlugin } from 'millwright/sdk';
import { DirectoryUpload } from './directory_upload.ts';
import { FileDownload } from './file_download.ts';
import { FileUpload } from './file_upload.ts';
import { JSONPropertiesDownload } from './json_properties_download.ts';
import { JSONStringDownload } from './json_string_download.ts';
import { MultipleFileUpload } from './multiple_file_upload.ts';
import { StringDownload } from './string_download.ts';

export {
  DirectoryUpload,
  FileDownload,
  FileUpload,
  JSONPropertiesDownload,
  JSONStringDownload,
  MultipleFileUpload,
  StringDownload,
};

export default definePlugin({
  components: [
    FileUpload,
    MultipleFileUpload,
    DirectoryUpload,
    FileDownload,
    StringDownload,
    JSONStringDownload,
    JSONPropertiesDownload,
  ],
});
