import { definePlugin } from 'millwright/sdk';
import { DELETE, GET, HEAD, HTTPStep, OPTIONS, PATCH, POST, PUT } from './http_steps.ts';

export { DELETE, GET, HEAD, HTTPStep, OPTIONS, PATCH, POST, PUT };

export default definePlugin({
  components: [HTTPStep, GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS],
});
