import { definePlugin } from 'millwright/sdk';
import { FlattenList } from './flatten_list.ts';
import { Interpolate } from './interpolate.ts';
import { Property } from './property.ts';
import { Secret } from './secret.ts';
import { Transform } from './transform.ts';
import { WithProperties } from './with_properties.ts';

export { FlattenList, Interpolate, Property, Secret, Transform, WithProperties };

export default definePlugin({
  components: [Property, Interpolate, WithProperties, Secret, Transform, FlattenList],
});
